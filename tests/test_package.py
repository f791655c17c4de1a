"""The shape of the package: which way imports run, what a script loads, and what is public."""

import ast
import os
import re
import subprocess
import sys

import pytest
from support import ROOT

import cdswidgets as cw

MAY_IMPORT = {
    "data": set(),
    "methods": {"data", "figures"},
    "live": set(),
    "views": {"palette", "figures", "_assets"},
    "figures": {"palette"},
    "explorers": {"data", "datasets", "methods", "live", "views", "palette"},
}
WIDGETS = {"anywidget", "bqplot", "ipywidgets", "traitlets"}


def imports(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from (
                [*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names
            )


def run(source, **environment):
    done = subprocess.run(
        [sys.executable, "-c", source], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    home = ROOT / "cdswidgets"
    paths = [*home.glob(f"{layer}/**/*.py"), *home.glob(f"{layer}.py")]
    assert paths
    for path in paths:
        for top, *rest in imports(path):
            if top == "cdswidgets":
                assert rest[0] in MAY_IMPORT[layer] | {layer}, path
            assert top not in WIDGETS or layer in ("views", "explorers"), path


def test_a_script_loads_no_widgets_and_no_optional_package():
    source = "import sys, cdswidgets as cw; cw.cds(cw.datasets.eurodist(), 3); print(*sys.modules)"
    assert not set(run(source).split()) & (WIDGETS | {"matplotlib", "sklearn"})


def test_nothing_is_compiled_at_import(tmp_path):
    run("from cdswidgets import *", NUMBA_CACHE_DIR=str(tmp_path))
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_work_where_no_cache_can_be_written():
    from cdswidgets.methods.compiled import kernel

    scope = {}
    exec("def double(x): return 2 * x", scope)  # numba finds no cache folder for a function without a file
    assert kernel(scope["double"])(4) == 8


@pytest.mark.parametrize("name", cw.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(cw, name).__doc__
    assert re.search(rf"\b{name}\b", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))
