"""The way in: examples, uploads, and files that can be read in several ways."""

import ipywidgets
import pandas as pd
from screen import find
from support import shared_table

import cdswidgets as cw


def test_with_no_data_it_offers_examples_and_an_upload(opened):
    launcher = opened(cw.explore())
    find(launcher, "cw-example-eurodist").click()
    assert launcher.wait().names[0] == "Athens"

    def upload(name, content):
        file = {
            "name": name,
            "type": "",
            "size": len(content),
            "content": memoryview(content),
            "last_modified": pd.Timestamp(0),
        }
        launcher._upload.value = [ipywidgets.widgets.widget_upload.Bunch(file)]

    upload("dune.csv", shared_table("dune").to_csv(index=False).encode())
    assert len(launcher.wait().labels) == 20
    upload("bad.csv", b",a,b\na,0,-1\nb,-1,0\n")
    assert "negative" in find(launcher, "cw-error").value
    assert len(launcher.wait().labels) == 20
