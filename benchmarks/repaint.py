"""From a slider move to the finished picture, in Chromium: `python -m benchmarks.repaint`.

Explore and benchmarks/plain_app.py get the same drags, each to a value that neither has seen. The
clock runs in the page, from the pointer's move until the frame after the last panel is complete.
"""

import re
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.browser import KICVIZ, PANELS, launch_chromium, running
from benchmarks.common import print_machine, print_table
from kicviz.scoring.parameters import PARAMETERS
from kicviz.view.settings import MOST_DEGREE

STOPS = {
    "d": tuple(range(1, MOST_DEGREE + 1)),
    "C": PARAMETERS["C"].steps,
    "σ": PARAMETERS["sigma"].steps,
}
START = {"d": 5, "C": 500, "σ": 0.18}
MOVES = (
    *(("d", d) for d in (2, 8, 3, 7, 4)),
    *(("C", C) for C in (5, 5_000, 50, 20_000, 300)),
    *(("σ", sigma) for sigma in (0.02, 0.04, 0.07, 0.1, 0.13, 0.16, 0.25, 0.5, 1.5)),
)

_PLAIN = (
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("plain_app.py"))),
    *("--server.headless=true", "--logger.hideWelcomeMessage=true", "--server.port"),
)

# The captions of the panels that are completely drawn.
_OUR_CAPTIONS = f"""{PANELS}.filter((panel) => panel.dataset.status === "ready")
    .map((panel) => panel.querySelector(".caption").textContent)"""
_PLAIN_CAPTIONS = """[...document.querySelectorAll(".js-plotly-plot")]
    .filter((plot) => plot.querySelector("g.contour path"))
    .map((plot) => plot.querySelector(".gtitle")?.textContent)"""


def _captions(values: dict[str, float]) -> list[str]:
    d, C, sigma = (f"{name} = {value:,.10g}" for name, value in values.items())
    return [d, f"{d} · {C}", f"{sigma} · {C}"]


def _watch(page: Page, captions: str, wanted: list[str]) -> None:
    page.evaluate(
        f"""(wanted) => {{ window.seconds = (async () => {{
            let start = performance.now();
            const first = {{ once: true, capture: true }};
            addEventListener("pointermove", (event) => (start = event.timeStamp), first);
            while (String({captions}) !== String(wanted)) {{
                if (performance.now() - start > 120_000) throw new Error(`Never saw ${{wanted}}`);
                await new Promise(requestAnimationFrame);
            }}
            await new Promise(requestAnimationFrame);
            return (performance.now() - start) / 1000;
        }})(); }}""",
        wanted,
    )


def _place(page: Page, plain: bool, name: str, value: float) -> tuple[float, float]:
    """Where a slider's thumb is in the window at ``value``."""
    if plain:
        tracks = page.locator('[data-testid="stSlider"] [role="group"] > div').all()
        boxes = [box for track in tracks if (box := track.bounding_box())]
        box = boxes[list(STOPS).index(name)]
    else:
        own = page.get_by_role("slider", name=re.compile(f" {name}$")).bounding_box()
        assert own is not None
        box = own
    inset = 0 if plain else 8
    share = STOPS[name].index(value) / (len(STOPS[name]) - 1)
    return box["x"] + inset + share * (box["width"] - 2 * inset), box["y"] + box["height"] / 2


def measure(browser: Browser, plain: bool) -> list[float]:
    """The seconds that each of the moves takes."""
    captions = _PLAIN_CAPTIONS if plain else _OUR_CAPTIONS
    values: dict[str, float] = dict(START)
    seconds = []
    with running(_PLAIN if plain else KICVIZ) as (url, _):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(url)
        _watch(page, captions, _captions(values))
        page.evaluate("window.seconds")
        for name, value in MOVES:
            page.wait_for_timeout(1500)
            start, end = (_place(page, plain, name, at) for at in (values[name], value))
            values[name] = value
            page.mouse.move(*start)
            page.mouse.down()
            _watch(page, captions, _captions(values))
            page.mouse.move(*end)
            page.mouse.up()
            seconds.append(page.evaluate("window.seconds"))
        page.close()
    return seconds


def main() -> None:
    print_machine()
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        plain, ours = (np.array(measure(browser, plain)) for plain in (True, False))
    ratios = plain / ours
    moves = [f"{name} = {value:g}" for name, value in MOVES]
    print_table(
        ("move", "plain, s", "kicviz, s", "ratio"), zip(moves, plain, ours, ratios, strict=True)
    )
    print(f"median {np.median(ratios):.1f}×, worst {ratios.min():.1f}×")


if __name__ == "__main__":
    main()
