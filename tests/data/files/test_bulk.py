"""The quick way through large files gives what the general reader gives."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import cdswidgets as cw
from cdswidgets.data import read_bytes
from cdswidgets.data.files import bulk

RANDOM = np.random.default_rng(0)
NAMES = [f"o{i}" for i in range(60)]
SQUARE = pd.DataFrame(squareform(pdist(RANDOM.normal(size=(60, 3)))), index=NAMES, columns=NAMES)
LONG = pd.DataFrame(
    {
        "name": [f"Zoë, {i}" for i in range(200)],
        "x": RANDOM.normal(size=200),
        "n": RANDOM.integers(9, size=200),
        "soil": RANDOM.choice(["clay", "Clay", "sand ", None], 200),
        "ok": RANDOM.random(200) < 0.5,
        "y": np.where(RANDOM.random(200) < 0.2, np.nan, RANDOM.normal(size=200)),
    }
)
WIDE = pd.DataFrame(RANDOM.normal(size=(30, 100)), index=NAMES[:30]).add_prefix("g").mask(lambda x: x > 2)
PAIRS = SQUARE.stack().iloc[:900].rename("dist").reset_index()


def changed(text, line, change):
    lines = text.split("\n")
    return "\n".join([*lines[:line], change(lines[line]), *lines[line + 1 :]])


QUICK = {
    "long": LONG.to_csv(index=False),
    "long, as R writes it": LONG.to_csv(sep=" ", index_label=False, na_rep="NA", quoting=2).replace(
        '"NA"', "NA"
    ),
    "long, European": "\ufeffA title\n\n" + LONG.to_csv(sep=";", decimal=",", lineterminator="\r\n"),
    "long, with units": changed(LONG.to_csv(index=False), 0, lambda line: line + "\n,cm,kg,,,m"),
    "long, with a trailing comma": LONG.to_csv(index=False, lineterminator="\n").replace("\n", ",\n"),
    "long, without a header": "\ufeff" + LONG[["x", "n", "y"]].to_csv(header=False),
    "wide": WIDE.to_csv(),
    "wide, quoted": WIDE.assign(kind=["a", "b"] * 15)
    .to_csv(sep="\t", quoting=2, na_rep="NA")
    .replace('"NA"', "NA"),
    "square": SQUARE.to_csv(),
    "square, bare": SQUARE.to_csv(header=False, index=False, sep=" "),
    "square, numbered": pd.DataFrame(SQUARE.to_numpy()).to_csv(),
    "square, with a header only": SQUARE.to_csv(index=False),
    "square, with names only": SQUARE.to_csv(header=False),
    "triangle": SQUARE.where(np.tri(60, k=-1) > 0).to_csv(),
    "pairs": PAIRS.to_csv(index=False),
}
SLOW = {
    "a late mark": changed(QUICK["long"], 150, lambda line: line.rpartition(",")[0] + ",?"),
    "a late word": changed(QUICK["wide"], 25, lambda line: line.rpartition(",")[0] + ",oops"),
    "a short row": changed(QUICK["long"], 150, lambda line: line.rpartition(",")[0]),
    "a short wide row": changed(QUICK["wide"], 25, lambda line: line.rpartition(",")[0]),
    "a long row": changed(QUICK["long"], 150, lambda line: line + ",1"),
    "an empty row": changed(QUICK["long"], 150, lambda line: ",,,,,"),
    "a footnote": QUICK["long"] + "\nSource: a survey\n",
    "shuffled columns": SQUARE.iloc[:, ::-1].to_csv(),
    "a lost row": SQUARE.iloc[:-1].to_csv(),
    "a late accent": changed(QUICK["square"].replace("o59", "é"), 0, str).encode("cp1252"),
}


def outcome(text):
    try:
        data = read_bytes(text.encode() if isinstance(text, str) else text, "file")
    except cw.InputError as error:
        return str(error)
    table = None if data.features is None else (data.features.to_csv(), list(map(str, data.features.dtypes)))
    return data.names, data.matrix.tobytes(), data.notes, table


@pytest.mark.parametrize("name", QUICK | SLOW)
def test_both_ways_agree(name, monkeypatch):
    text, taken, read = (QUICK | SLOW)[name], [], bulk.read
    monkeypatch.setattr(bulk, "LEAST_BYTES", 10**9)
    expected = outcome(text)
    monkeypatch.setattr(bulk, "read", lambda *arguments: taken.append(read(*arguments)) or taken[-1])
    for constant, value in {"LEAST_BYTES": 0, "_HEAD_LINES": 20, "WIDE": 50, "_BLOCK_BYTES": 9000}.items():
        monkeypatch.setattr(bulk, constant, value)
    assert outcome(text) == expected
    assert (taken[0] is not None) == (name in QUICK)
    assert name in SLOW or not isinstance(expected, str)
