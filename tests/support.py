"""Access to the reference material that lies beside a developer's checkout."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def skip_outside_ci(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    if not SHARED.is_dir():
        skip_outside_ci("the reference data (../shared) is not part of a clone")
    return SHARED / relative


def reference(name):
    return json.loads(shared(f"reference/{name}.json").read_text(encoding="utf-8"))


def shared_table(name, **options):
    return pd.read_csv(shared(f"data/{name}.csv"), **options)
