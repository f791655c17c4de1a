"""Strengths, typical values and the arrays behind the charts."""

import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cdswidgets import InputError
from cdswidgets.profiles import (
    QUANTILES,
    all_telling_values,
    phrases,
    profile_columns,
    profile_frame,
    telling_values,
    value_text,
)

HALVES = np.repeat([0, 1], 30)


def only(values, labels=HALVES, name="x"):
    return profile_columns(pd.DataFrame({name: values}), labels)[0]


@pytest.mark.parametrize("seed", range(8))
def test_strengths_and_quantiles_match_scipy(seed):
    random = np.random.default_rng(seed)
    n, k = random.integers(80, 300), random.integers(2, 6)
    labels = random.integers(0, k, n)
    table = pd.DataFrame(
        {
            "far": 1e9 + random.normal(labels * random.random()),
            "count": random.poisson(1 + labels),
            "text": pd.Series(random.poisson(1 + labels).clip(0, 9)).map("t{}".format),
            "ordered": pd.Categorical(random.binomial(3, (1 + labels) / (k + 1)), range(6), ordered=True),
            "flag": pd.array(random.random(n) < (1 + labels) / (k + 1), "boolean"),
        }
    ).mask(random.random((n, 5)) < 0.1)
    profiles = profile_columns(table, labels)
    assert [p.strength for p in profiles] == sorted((p.strength for p in profiles), reverse=True)
    for profile in profiles:
        column = table[profile.label].dropna()
        own = labels[column.index]
        if profile.kind == "number":
            groups = [column[own == c].to_numpy() for c in range(k)]
            between = stats.f_oneway(*(g - column.min() for g in groups)).statistic * (k - 1)
            assert profile.strength == pytest.approx(between / (between + len(column) - k))
            assert np.allclose(profile.quantiles, [np.quantile(g, QUANTILES) for g in groups], 0, 1e-6)
            assert np.allclose(profile.overall_quantiles, np.quantile(column, QUANTILES), 0, 1e-6)
            inner = profile.edges[1:-1]
            counts = np.histogram(groups[0], [-np.inf, *inner, np.inf])[0]
            assert profile.shares[0] == pytest.approx(counts / counts.sum())
        else:
            crossed = pd.crosstab(own, column.astype(str).to_numpy()).to_numpy()
            assert profile.strength == pytest.approx(stats.contingency.association(crossed) ** 2)
            assert profile.shares.shape == (k, len(profile.names)) and len(profile.names) <= 8
        assert profile.shares.sum(axis=1) == pytest.approx(1)
        assert profile.overall == pytest.approx(profile.known @ profile.shares / len(column))


def test_planted_columns_come_first_and_idle_ones_last():
    random = np.random.default_rng(0)
    labels = np.sort(random.integers(0, 4, 600))
    table = pd.DataFrame(
        {
            "code": [f"C{i}" for i in range(600)],
            "customer_id": np.arange(600),
            "surname": [f"S{i}" for i in random.integers(0, 150, 600)],
            "constant": 3,
            "nothing": np.nan,
            "seldom": pd.Series([1.0, 5.0, 9.0], index=[0, 300, 599]).reindex(range(600)),
            "idle": random.normal(size=600),
            "region": random.choice(list("NESW"), 600),
            "weak": random.normal(0.3 * labels),
            "strong": random.normal(2 * labels),
            "channel": np.array(["web", "app", "shop", "web"])[labels],
        }
    )
    profiles = profile_columns(table, labels)
    assert [p.label for p in profiles[:3]] == ["channel", "strong", "weak"]
    assert {p.label for p in profiles[3:5]} == {"idle", "region"}
    assert [p.kind for p in profiles[6:]] == ["identifier"] * 3 + ["constant", "empty"]
    assert all(p.strength == 0 for p in profiles[6:])
    frame = profile_frame(profiles)
    assert list(frame.columns) == ["strength", 0, 1, 2, 3]
    assert frame.loc["channel", 1] == "app (100%)"
    assert frame.loc["strong", 2] == pytest.approx(table.strong[labels == 2].median())


DAYS = pd.to_datetime(np.repeat(["2020-01-01", "2021-06-30"], 30))


@pytest.mark.parametrize(
    ("values", "kind", "typical"),
    [
        (DAYS, "date", "2021-06-30"),
        (DAYS.tz_localize("Asia/Tokyo"), "date", "2021-06-30"),
        (DAYS.date, "date", "2021-06-30"),
        (DAYS.to_period("D"), "date", "2021-06-30"),
        (DAYS - DAYS[0], "duration", "546 days"),
        (HALVES == 1, "boolean", "True (100%)"),
        (pd.Series([False] * 30 + [True] * 29 + [None], dtype=object), "boolean", "True (100% of 29)"),
        (HALVES, "boolean", "1 (100%)"),
        (pd.array(HALVES * 52_300, "Int64"), "number", "52,300"),
        (pd.arrays.SparseArray(HALVES * 2.5, fill_value=0), "number", "2.5"),
        ([decimal.Decimal(int(x)) / 4 for x in HALVES], "number", "0.25"),
        ([f"{x + 0.5}" for x in HALVES], "number", "1.5"),
        ([f"0{x}" for x in HALVES], "category", "01 (100%)"),
        (np.append(HALVES[:-1] * 1e200, np.inf), "number", "1e+200"),
        (pd.Categorical(HALVES * 90210), "category", "90210 (100%)"),
        (pd.cut(HALVES, [-1, 0, 1]), "ordered", "(0, 1] (100%)"),
        ([[x] for x in HALVES.tolist()], "category", "[1] (100%)"),
        ([1] * 30 + ["</script>"] * 29 + [" "], "category", "</script> (100% of 29)"),
    ],
)
def test_every_kind_of_column_speaks_in_its_own_terms(values, kind, typical):
    table = pd.DataFrame({"x": values})
    profiles = profile_columns(table, HALVES)
    assert (profiles[0].kind, profiles[0].typical_text[1]) == (kind, typical)
    assert profiles[0].strength == pytest.approx(1)
    assert all(phrases(profiles, 2))
    assert all_telling_values(profiles, table) == [telling_values(profiles, table, i) for i in range(60)]


def test_arrow_columns_are_profiled_like_the_others():
    pa = pytest.importorskip("pyarrow")
    table = pd.DataFrame({"a": HALVES * 2.5, "b": HALVES == 1, "c": np.array(["x", "y"])[HALVES], "d": DAYS})
    table.loc[3, ["a", "c", "d"]] = None
    arrow = table.convert_dtypes(dtype_backend="pyarrow")
    expected = profile_frame(profile_columns(table, HALVES))
    pd.testing.assert_frame_equal(profile_frame(profile_columns(arrow, HALVES)), expected)
    arrow["c"] = arrow["c"].astype(pd.ArrowDtype(pa.dictionary(pa.int32(), pa.string())))
    pd.testing.assert_frame_equal(profile_frame(profile_columns(arrow, HALVES)), expected)


def test_bins_ignore_an_outlier_but_reach_a_small_far_cluster():
    labels = (np.arange(1000) < 40).astype(int)
    values = np.random.default_rng(0).normal(30 * labels)
    values[-1] = 1e9
    profile = only(values, labels)
    assert 30 < profile.edges[-1] < 35
    assert profile.shares[1, -3:].sum() == pytest.approx(1)


def test_whole_numbers_get_whole_bins():
    assert only(np.arange(60) % 5 + 1).edges.tolist() == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5]


def test_pooling_keeps_a_small_clusters_own_category():
    labels = (np.arange(1000) < 20).astype(int)
    profile = only(np.where(labels, "rare", [f"c{i % 12}" for i in range(1000)]), labels)
    assert profile.names[-2:] == ("rare", "6 others")
    assert profile.shares[1].tolist() == [0] * 6 + [1, 0]


def test_counts_that_are_mostly_zero_show_their_means():
    assert only([0] * 50 + [3] * 10).typical == ["0 (mean 0)", "0 (mean 1)"]


def test_empty_clusters_selections_and_repeated_labels():
    table = pd.DataFrame(np.column_stack([np.arange(60) % 3, np.arange(60.0)]), columns=["x", "x"])
    gapped = profile_columns(table, HALVES * 2, n_clusters=4)
    assert [p.position for p in gapped] == [1, 0]
    assert gapped[0].typical == [14.5, None, 44.5, None]
    assert phrases(gapped, 4) == ["low x", "", "high x", ""]
    assert profile_columns(table, HALVES == 1)[0].strength == pytest.approx(gapped[0].strength)
    everyone = profile_columns(table, np.ones(60, bool))
    assert [p.strength for p in everyone] == [0, 0] and phrases(everyone, 2) == ["", ""]
    assert profile_frame(profile_columns(table.iloc[:, :0], HALVES)).empty
    with pytest.raises(InputError, match="3 labels for 60"):
        profile_columns(table, [0, 1, 0])


def test_a_tooltip_skips_missing_values_and_identifiers():
    table = pd.DataFrame(
        {"id": [f"C{i}" for i in range(60)], 0: np.arange(60) % 7, "income": HALVES * 52300.2}
    )
    table.loc[0, "income"] = np.nan
    profiles = profile_columns(table, HALVES)
    assert telling_values(profiles, table, 59) == ["income: 52,300", "column 0: 3"]
    assert all_telling_values(profiles, table, 1)[:2] == [["column 0: 0"], ["income: 0"]]


def test_value_text():
    values = [2007, 9999.7, -0.0, 1 / 3, np.float32(0.1), 1e-7, np.nan, pd.NA, pd.NaT, np.True_, "=1+1"]
    texts = ["2007", "10,000", "0", "0.3333", "0.1", "1e-07", "", "", "", "True", "=1+1"]
    assert list(map(value_text, values)) == texts
    assert value_text(datetime.datetime(2020, 1, 2, 3, 4)) == "2020-01-02 03:04:00"
