"""Programs written for a release keep working, and what they saved keeps opening.

The fixtures were written by commit d356452, and are never written again.
"""

import json
import pickle
import pickletools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import ROOT
from surface import surface

import cdswidgets as cw
from cdswidgets import versioned

FIXTURES = ROOT / "tests" / "fixtures"
PICKLES = FIXTURES / "pickles-1"
ESTIMATORS = sorted(path.stem for path in PICKLES.iterdir() if path.stem != "others")
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def unpickled(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


def test_every_released_name_takes_its_released_arguments():
    released, now = json.loads((FIXTURES / "surface-1.json").read_text()), surface()
    assert len(released) > 200
    assert released.keys() - now.keys() == set()
    for name, arguments in released.items():
        if arguments is not None:
            kept = [argument for argument in now[name] if argument in arguments]
            added = [argument for argument in now[name] if argument not in arguments]
            assert kept == arguments, name
            assert all(kind == "KEYWORD_ONLY" and default is not None for _, kind, default in added), name


@pytest.mark.parametrize("path", sorted((FIXTURES / "version-1").iterdir()), ids=lambda path: path.stem)
def test_a_released_file_opens_in_its_explorer(path, opened):
    saved, shown = cw.load(path), opened(cw.explore(path)).wait()
    assert shown.names == saved.names
    if isinstance(saved, cw.CDSResult):
        np.testing.assert_array_equal(shown.object_points, saved.object_points)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_released_pickle_gives_what_it_gave(name, tmp_path):
    old = unpickled(name)
    X, expected = old["X"], old["expected"]
    for model in (old["estimator"], pickle.loads(pickle.dumps(old["estimator"]))):
        assert model.labels_.tolist() == expected["labels"]
        assert repr(model.result_) == expected["repr"]
        assert model.result_.to_frame()[list(expected["table"])].to_dict("list") == expected["table"]
        assert not model.result_.labels.flags.writeable
        if "predict" in expected:
            assert model.predict(X).tolist() == expected["predict"]
            np.testing.assert_allclose(model.transform(X), expected["transform"], atol=1e-9)
        model.result_.save(tmp_path / "again")
        pd.testing.assert_frame_equal(cw.load(tmp_path / "again").to_frame(), model.result_.to_frame())


def test_everything_else_that_was_pickled_loads():
    old, plots = unpickled("others"), cw.datasets.vegetation()
    assert old["active"].answers["value"].tolist() == [1, 5, 1]
    assert old["active"].result.labels[0] != old["active"].result.labels[3]
    assert old["comparison"].to_frame().shape == (9, 6)
    assert len(old["monothetic"].rules(3)) == 3
    np.testing.assert_allclose(old["mds"].data.matrix, plots.matrix)
    np.testing.assert_array_equal(old["pam"].predict(plots.features), old["pam"].labels)
    assert old["placement"].points.shape == (9, 2)
    assert isinstance(old["error"], cw.InputError)
    assert old["data"].to_frame().equals(cw.datasets.eurodist().to_frame().iloc[:5, :5])


def test_a_released_pickle_loads_before_the_package_is_imported():
    source = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", source, PICKLES / "others.pickle"], check=True)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_new_pickles_name_no_module_that_may_move(name):
    model = unpickled(name)["estimator"]
    model.fit(unpickled(name)["X"])
    texts = {text for _, text, _ in pickletools.genops(pickle.dumps(model)) if isinstance(text, str)}
    assert {text for text in texts if text.startswith("cdswidgets")} == {
        "cdswidgets.sklearn",
        "cdswidgets.versioned",
    }


def test_a_newer_pickle_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(versioned, "VERSION", versioned.VERSION + 1)
        content = pickle.dumps(cw.datasets.eurodist())
    with pytest.raises(cw.InputError, match="Upgrade"):
        pickle.loads(content)
