"""The explorer in JupyterLab, in headless Chromium with software rendering on the same machine."""

import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from .harness import ROOT, Row

# Notes the time of each input, and of each animation frame in which the map's cluster points have moved.
_WATCH = """() => {
    Object.assign(window, {paints: [], inputs: [], counts: []});
    for (const type of ["pointerdown", "pointerup"]) {
        addEventListener(type, () => inputs.push(performance.now()), true);
    }
    let last = "";
    const look = () => {
        const clusters = document.querySelector(".cw-layer")?.map.painter.clusters ?? [];
        const now = clusters.join();
        if (now !== last) {
            paints.push(performance.now());
            counts.push(clusters.length / 2);
        }
        last = now;
        requestAnimationFrame(look);
    };
    look();
}"""
# Two seconds of a trackpad's pinch, in and out again.
_PINCH = """async canvas => {
    const {x, y, width, height} = canvas.getBoundingClientRect();
    const at = {clientX: x + width / 2, clientY: y + height / 2, ctrlKey: true, cancelable: true};
    for (const start = performance.now(); performance.now() - start < 2000; ) {
        const deltaY = performance.now() - start < 1000 ? -2 : 2;
        canvas.dispatchEvent(new WheelEvent("wheel", {...at, deltaY}));
        await new Promise(resolve => setTimeout(resolve, 8));
    }
}"""
_FIRST_FIT = """
import os, time
os.environ["NUMBA_CACHE_DIR"] = {cache!r}
start = time.perf_counter()
import cdswidgets as cw
e = cw.explore(cw.datasets.iris())
display(e)
e.wait()
seconds = time.perf_counter() - start
"""
_SIZE = """[int(open("/proc/self/statm").read().split()[1]) * 4096 / 1e6,
    len(__import__("ipywidgets").widgets.widget._instances)]"""
_IMPORTS = "import cdswidgets as cw\nfrom benchmarks.harness import mixture\n"
_DATA = {150: "cw.datasets.iris()", 5000: "mixture(5000)"}


def measure() -> Iterator[Row]:
    sys.path.insert(0, str(ROOT / "tests"))
    from lab import chromium, jupyterlab

    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        jupyterlab(browser, folder, {"PYTHONPATH": str(ROOT)}) as lab,
    ):
        for state, limit in (("without", 25), ("with", 3)):
            lab.open(_FIRST_FIT.format(cache=f"{folder}/cache"))
            seconds = lab.value("seconds")
            yield Row(
                f"New kernel: import to first fit, {state} numba's cache",
                f"{seconds:.1f} s",
                f"{limit} s",
                seconds <= limit,
            )
        lab.page.evaluate(_WATCH)
        for n, latency, rate in ((150, 150, 30), (5000, 400, 30)):
            lab.open(f"{_IMPORTS}e = cw.explore({_DATA[n]}, 10)\ne")
            lab.settle()
            yield _latency(lab, n, latency)
            yield _frame_rate(lab, n, rate)
            yield _lag(lab, n)
        lab.open(f"{_IMPORTS}e = cw.explore(mixture(10_000), 10)\ne")
        lab.settle()
        yield _zoom_rate(lab, 10_000)
        yield _runs_again(lab)


def _runs_again(lab: Any) -> Row:
    lab.open(f"{_IMPORTS}cw.explore(mixture(2000))")
    sizes = []
    for number in range(11):
        if number:
            old = lab.page.locator(".cw-explorer").element_handle()
            lab.run_all()
            lab.page.wait_for_function("old => !old.isConnected", arg=old)
        lab.settle()
        sizes.append(lab.value(_SIZE))
    text = "; ".join(f"{sizes[i][0]:.0f} MB and {sizes[i][1]} widgets" for i in (0, 1, 10))
    flat = sizes[10][0] < sizes[1][0] + 100
    return Row("A cell with 2,000 rows, run once, twice and 11 times", text, "flat", flat)


def _observed(lab: Any) -> list[np.ndarray]:
    """The inputs, the paints and their numbers of clusters since the last call, once painting has ended."""
    lab.page.wait_for_timeout(2500)
    lab.settle()
    return [np.array(lab.page.evaluate(f"{name}.splice(0)")) for name in ("inputs", "paints", "counts")]


def _latency(lab: Any, n: int, limit: int) -> Row:
    delays = []
    _observed(lab)
    for k in (14, 8, 13, 7, 12, 6, 15):
        lab.page.mouse.click(*lab.spot(lab.find(".cw-n_clusters .noUi-base"), (k - 2) / 23))
        inputs, paints, _ = _observed(lab)
        delays.append(paints[0] - inputs[0])
    text = f"median {np.median(delays):.0f} ms, at most {max(delays):.0f} ms"
    return Row(f"Slider to first new paint, n = {n:,}", text, f"{limit} ms", np.median(delays) <= limit)


def _frame_rate(lab: Any, n: int, least: int) -> Row:
    rates = []
    for _ in range(3):
        lab.find(".cw-refit").click()
        paints = _observed(lab)[1]
        rates.append(1000 * (len(paints) - 1) / (paints[-1] - paints[0]))
    return Row(
        f"Painted frames a second in a cold fit, n = {n:,}",
        f"{np.median(rates):.0f}",
        str(least),
        np.median(rates) >= least,
    )


def _zoom_rate(lab: Any, n: int) -> Row:
    _observed(lab)
    lab.find(".cw-layer canvas").evaluate(_PINCH)
    paints = _observed(lab)[1]
    rate = 1000 * (len(paints) - 1) / (paints[-1] - paints[0])
    return Row(f"Painted frames a second while zooming, n = {n:,}", f"{rate:.0f}", "30", rate >= 30)


def _lag(lab: Any, n: int) -> Row:
    """From the end of a drag until the map has the slider's K, and until it has stopped moving."""
    behind, still, mouse = [], [], lab.page.mouse
    for end in (0.9, 0.2, 0.7):
        lab.value("e._live.store.clear()")
        (x, y), (goal, _) = (
            lab.spot(lab.find(".cw-n_clusters .noUi-handle")),
            lab.spot(lab.find(".cw-n_clusters .noUi-base"), end),
        )
        mouse.move(x, y)
        mouse.down()
        start = lab.page.evaluate("performance.now()")
        while (share := (lab.page.evaluate("performance.now()") - start) / 3000) < 1:
            mouse.move(x + share * (goal - x), y)
            lab.page.wait_for_timeout(15)
        mouse.move(goal, y)
        mouse.up()
        inputs, paints, counts = _observed(lab)
        behind.append(max(0, paints[counts == lab.value("e.n_clusters")][0] - inputs[-1]) / 1000)
        still.append(max(0, paints[-1] - inputs[-1]) / 1000)
    text = f"{max(behind):.2f} s to the last K; the fit comes to rest after {max(still):.2f} s"
    return Row(
        f"Picture behind the slider when a 3 s drag ends, n = {n:,}", text, "0.3 s", max(behind) <= 0.3
    )
