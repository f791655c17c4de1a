"""Where the JavaScript and the notebooks are: inside an installed package, or beside a checkout's."""

from pathlib import Path


def folder(name: str) -> Path:
    """The folder `js` or `notebooks`."""
    package = Path(__file__).parent
    packed = package / f"_{name}"
    return packed if packed.is_dir() else package.parent / name
