"""`python -m cdswidgets`."""

from ._cli import main

main()
