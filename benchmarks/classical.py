"""Scaling, PAM and silhouettes, each beside a peer on the same data, at the same or a better loss."""

from collections.abc import Iterator

import numpy as np

import cdswidgets as cw
from cdswidgets.fitting.steps import Frame

from .harness import Row, best_time


def measure() -> Iterator[Row]:
    """The rows of the speed table. Every call starts from a finished matrix, with kernels compiled."""
    small, large = _mixture(1000), _mixture(5000)
    yield _metric_iteration(small)
    yield _to_same_stress(small, "metric")
    yield _to_same_stress(small, "ordinal")
    yield _pam(large)
    yield _silhouettes(large)


def _mixture(n: int) -> cw.Dissimilarity:
    """Five overlapping Gaussians in ten dimensions."""
    from scipy.spatial.distance import pdist

    random = np.random.default_rng(0)
    centres = 2 * random.standard_normal((5, 10))
    return cw.Dissimilarity(pdist(centres[random.integers(5, size=n)] + random.standard_normal((n, 10))))


def _metric_iteration(data: cw.Dissimilarity, iterations: int = 40) -> Row:
    from sklearn.manifold import smacof

    matrix, start = data.matrix.copy(), np.random.default_rng(0).standard_normal((len(data), 2))

    def fit() -> cw.MDSResult:
        return cw.mds(data, init=start, callback=lambda frame: frame.iteration == iterations)

    fit()
    ours, result = best_time(fit)
    theirs, (points, _) = best_time(lambda: smacof(matrix, init=start, n_init=1, max_iter=iterations, eps=0))
    stress = _stress(data, points, "metric")
    return Row(
        f"Metric MDS per iteration, n = {len(data):,}",
        f"{1000 * ours / iterations:.2f} ms, {theirs / ours:.0f}× scikit-learn's speed; stress "
        f"{result.stress:.5f} against {stress:.5f} after {iterations}",
        "10× scikit-learn",
        theirs / ours >= 10 and result.stress <= stress,
    )


def _to_same_stress(data: cw.Dissimilarity, kind: str) -> Row:
    """Both start from classical scaling. Ours is timed until it passes the stress where theirs stops."""
    from sklearn.manifold import MDS

    matrix = data.matrix.copy()
    peer = MDS(metric="precomputed", metric_mds=kind == "metric", init="classical_mds", n_init=1)
    theirs, points = best_time(lambda: peer.fit_transform(matrix), repeats=2)
    stress = _stress(data, points, kind)

    def reached(frame: Frame) -> bool:
        return frame.loss <= stress

    whole, final = best_time(lambda: cw.mds(data, kind=kind))
    ours, result = best_time(lambda: cw.mds(data, kind=kind, callback=reached))
    return Row(
        f"{kind.capitalize()} MDS to the same stress, n = {len(data):,}",
        f"{ours:.3f} s to {stress:.5f}, {theirs / ours:.0f}× scikit-learn's speed; "
        f"the whole fit takes {whole:.2f} s and ends at {final.stress:.5f}",
        "10× scikit-learn",
        theirs / ours >= 10 and result.stress <= stress,
    )


def _stress(data: cw.Dissimilarity, points: np.ndarray, kind: str) -> float:
    """Stress-1 of a peer's map, as our frames define it."""
    return cw.mds(data, kind=kind, init=points, callback=lambda frame: True).stress


def _pam(data: cw.Dissimilarity, n_clusters: int = 5) -> Row:
    import kmedoids

    # The peer is several times faster on a matrix that is stored by columns.
    matrix = np.asfortranarray(data.matrix)
    cw.pam(data, n_clusters, n_starts=1)
    ours, result = best_time(lambda: cw.pam(data, n_clusters, n_starts=1))
    theirs, peer = best_time(lambda: kmedoids.fasterpam(matrix, n_clusters, random_state=0))
    return Row(
        f"PAM, n = {len(data):,}, k = {n_clusters}, one start",
        f"{ours:.3f} s, {ours / theirs:.2f}× fasterpam's time; "
        f"cost {result.cost:.1f} against {peer.loss:.1f}",
        "within 1.25× of kmedoids.fasterpam",
        ours <= 1.25 * theirs and result.cost <= peer.loss * (1 + 1e-9),
    )


def _silhouettes(data: cw.Dissimilarity) -> Row:
    from sklearn.metrics import silhouette_samples

    matrix, labels = data.matrix.copy(), cw.pam(data, 5, n_starts=1).labels
    ours, widths = best_time(lambda: cw.silhouette(data, labels))
    theirs, expected = best_time(lambda: silhouette_samples(matrix, labels, metric="precomputed"))
    return Row(
        f"Silhouettes, n = {len(data):,}",
        f"{ours:.3f} s, {theirs / ours:.1f}× scikit-learn's speed",
        "faster than scikit-learn",
        ours < theirs and np.allclose(widths, expected),
    )
