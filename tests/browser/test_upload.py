"""Uploads in real JupyterLab."""

import pytest
from lab import PATIENCE
from playwright.sync_api import expect

import cdswidgets as cw

pytestmark = pytest.mark.xdist_group("browser")

IMPORT = "import cdswidgets as cw\n"


def test_an_upload(lab, tmp_path):
    cw.datasets.eurodist().to_frame().to_csv(tmp_path / "roads.csv", sep=";")
    lab.open(f"{IMPORT}e = cw.explore()\ne")
    with lab.page.expect_file_chooser(timeout=PATIENCE) as chooser:
        lab.page.get_by_role("button", name="Upload a file").click(timeout=PATIENCE)
    chooser.value.set_files(tmp_path / "roads.csv")
    lab.done(number=1)
    expect(lab.find(".cw-name", 1)).to_contain_text("roads.csv · 21 objects")
