"""Tune and fits, alone and beside one busy process.

``python -m benchmarks.tune {sweep,fits} [--against CHECKOUT]``

``sweep`` times C × σ in Chromium, from the click that asks for it. ``fits`` times plain fits.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.browser import launch_chromium, running
from benchmarks.common import print_machine, print_table

_HERE = Path(__file__).resolve().parents[1]

# Plain scripts, since polling with Playwright's selectors would take time from the sweep.
_FIRST_PICTURE = """[...document.querySelectorAll('[data-testid="stBidiComponentIsolated"]')]
    .some((host) => host.shadowRoot?.querySelector('.sheet [aria-label*="σ"] canvas'))"""
_HEAT_MAP = """document.querySelector('.xtitle[data-unformatted="σ"]')"""

# The estimator, and the shape of its rows.
_FITS = {
    "RBF, exact": ("KernelInverseChristoffel('rbf')", 5_000, 10),
    "RBF, Nyström": ("KernelInverseChristoffel('rbf')", 15_000, 10),
    "KIC, d = 2": ("KernelInverseChristoffel()", 60_000, 30),
    "IC, d = 3": ("InverseChristoffel(3)", 20_000, 15),
}
_FIT = """
import time, warnings, numpy
from kicviz import *
warnings.simplefilter("ignore")
model, X = {}, numpy.random.default_rng(0).normal(size=({}, {}))
start = time.perf_counter()
model.fit(X)
print(time.perf_counter() - start)
"""


@contextmanager
def busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def _sweep_seconds(browser: Browser, checkout: Path, query: str) -> tuple[float, float]:
    """Until the first picture, and until the heat maps, on a new server."""
    with chdir(checkout), running() as (url, _):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(300_000)
        page.goto(f"{url}/tune?{query}&sweep=d")
        page.wait_for_selector(".js-plotly-plot")
        if checkout == _HERE:
            page.get_by_text("Suggested without labels").wait_for()
        page.wait_for_timeout(1_000)
        page.get_by_role("radio", name="KIC-RBF: C × σ").hover()
        page.mouse.down()
        start = time.perf_counter()
        page.mouse.up()
        seconds: list[float] = []
        for shown in _FIRST_PICTURE, _HEAT_MAP:
            page.wait_for_function(shown, polling=30)
            seconds.append(time.perf_counter() - start)
        page.close()
    return seconds[0], seconds[1]


def sweep(against: Path | None, query: str) -> None:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        first, whole = _sweep_seconds(browser, _HERE, query)
        rows = [["ours", first, whole, first / whole, 1.0]]
        with busy_process():
            others = {"beside a busy process": _sweep_seconds(browser, _HERE, query)}
        if against:
            others[str(against)] = _sweep_seconds(browser, against, query)
    rows += [[name, one, end, one / end, end / whole] for name, (one, end) in others.items()]
    print_table(["", "first picture, s", "sweep, s", "first / sweep", "sweep / ours"], rows)


def _fit_seconds(checkout: Path, program: str, busy: bool) -> float:
    with busy_process() if busy else nullcontext():
        return float(subprocess.check_output([sys.executable, "-c", program], cwd=checkout))


def fits(against: Path | None, share: float) -> None:
    rows = []
    for name, (model, n, p) in _FITS.items():
        program = _FIT.format(model, size := int(share * n), p)
        for checkout in filter(None, [_HERE, against]):
            alone, beside = (_fit_seconds(checkout, program, busy) for busy in (False, True))
            which = "ours" if checkout == _HERE else checkout
            rows.append([name, f"{size:,} × {p}", which, alone, beside, beside / alone])
    print_table(["fit", "rows", "", "alone, s", "beside a busy process, s", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["sweep", "fits"])
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--query", default="data=mnist", help="the link's parameters, for sweep")
    parser.add_argument("--share", type=float, default=1, help="of the rows, for fits")
    given = parser.parse_args()
    if given.against and not (given.against / "kicviz").is_dir():
        parser.error(f"{given.against} is not a checkout of kicviz.")
    os.environ["PYTHONPATH"] = "."  # Each process takes kicviz from the folder that it starts in.
    print_machine()
    if given.case == "sweep":
        sweep(given.against, given.query)
    else:
        fits(given.against, given.share)


if __name__ == "__main__":
    main()
