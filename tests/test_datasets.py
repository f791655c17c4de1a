"""The example data."""

import numpy as np
import pandas as pd
import pytest
from support import shared_table

from cdswidgets import datasets


@pytest.mark.parametrize(
    ("name", "summary"),
    [
        ("iris", "iris · 150 objects · Euclidean on 4 columns · 3 groups"),
        ("votes", "votes · 435 objects · Euclidean on 16 columns · 2 groups"),
        ("penguins", "penguins · 344 objects · Gower on 7 columns · 3 groups"),
        ("eurodist", "eurodist · 21 objects · dissimilarities as given"),
        ("vegetation", "vegetation · 9 objects · Euclidean on 5 columns"),
    ],
)
def test_published_sets(name, summary):
    assert repr(getattr(datasets, name)()).startswith(f"<Dissimilarity: {summary}>")


def test_the_shipped_files_are_the_published_ones():
    assert np.array_equal(datasets.iris().features, shared_table("iris_fisher").iloc[:, :4])
    assert np.array_equal(datasets.eurodist().matrix, shared_table("eurodist", index_col=0))
    votes = shared_table("house_votes_84").iloc[:, 1:]
    assert np.array_equal(datasets.votes().features, 0.5 * (votes == "y") - 0.5 * (votes == "n"))


def test_seniors_are_ordered():
    table = datasets.seniors()
    assert table.shape == (98, 4) and table.notna().all(axis=None)
    assert all(dtype.ordered for dtype in table.dtypes)
    assert list(table.iq.cat.categories) == ["low", "lower_middle", "upper_middle", "high"]


def test_five_gaussians_follow_table_ii():
    d = datasets.five_gaussians(sigma=2)
    clouds = d.features.groupby(pd.Series(d.groups))
    assert list(clouds.size()) == [225, 203, 197, 200, 175]
    np.testing.assert_allclose(clouds.mean(), [(0, 0), (8, 8), (16, 0), (0, 16), (16, 16)], atol=0.6)
    np.testing.assert_allclose(clouds.std(), 2, atol=0.4)


@pytest.mark.parametrize(
    ("name", "n"),
    [("five_gaussians", 1000), ("three_clouds", 100), ("three_lines", 100), ("uniform_field", 500)],
)
def test_generators_are_seeded(name, n):
    make = getattr(datasets, name)
    assert len(make()) == n and (make().groups is None) == (name == "uniform_field")
    assert make(seed=1).features.equals(make(seed=1).features)
    assert not make(seed=1).features.equals(make(seed=2).features)
