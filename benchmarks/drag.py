"""Pictures during a one-second drag, in Chromium: `python -m benchmarks.drag [CASE ...]`.

The thumb crosses 16 stops of a slider in a second, on a new server that has seen none of them.
A stop counts if every panel that follows the slider painted it within the second.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright

from benchmarks.browser import KICVIZ, PANELS, launch_chromium, running, settle
from benchmarks.common import print_machine, print_table
from kicviz import load_dataset
from kicviz.scoring.parameters import PARAMETERS

STOPS = 16
# Each case's link, and the σ at which the drag of σ starts, and that at which C is dragged.
CASES = {
    "mnist": ("data=mnist", 0.06, 0.14),
    "mnist40k": ("data=mnist40k", 0.06, 0.14),
    "features": ("data=upload&on=features&map=pca", 0.22, 0.5),
    "columns": ("data=upload&on=features&x=c24&y=c31", 0.25, 0.55),
}
_FIRST_C = 20.0

# The page moves the thumb by the clock. A driver would wait for each move, and so slow the drag.
_DRAG = f"""async (input) => {{
    const [seen, start, began] = [{{}}, input.valueAsNumber, performance.now()];
    for (let step = 1; step <= {STOPS}; step++) {{
        setTimeout(() => {{
            input.valueAsNumber = start + step;
            input.dispatchEvent(new Event("input"));
        }}, (1000 * (step - 1)) / {STOPS});
    }}
    const look = () => {{
        for (const panel of {PANELS}) {{
            (seen[panel.dataset.panel] ??= []).push(panel.querySelector(".caption").textContent);
        }}
    }};
    while (performance.now() - began < 1000) {{
        look();
        await new Promise(requestAnimationFrame);
    }}
    return seen;
}}"""


def pooled_digits(rows: int = 5_000) -> pd.DataFrame:
    """Digits averaged down to 7 × 7 pixels."""
    X = load_dataset("mnist40k").X[:rows].reshape(-1, 7, 4, 7, 4).mean(axis=(2, 4))
    return pd.DataFrame(X.reshape(rows, -1).round(3)).add_prefix("c")


def drag(page: Page, name: str, first: float) -> tuple[int, float]:
    """The stops that were painted, and the seconds from letting go to the exact picture."""
    row = PARAMETERS[name]
    slider = page.get_by_role("slider", name=row.label)
    box = slider.bounding_box()
    assert box is not None
    start, y = row.steps.index(first), box["y"] + box["height"] / 2
    places = np.linspace(box["x"] + 8, box["x"] + box["width"] - 8, len(row.steps))
    page.mouse.move(places[start], y)
    page.mouse.down()
    seen = slider.evaluate(_DRAG)
    released = time.perf_counter()
    page.mouse.up()
    settle(page)
    painted = {f"{row.symbol} = {value:,.10g}" for value in row.steps[start + 1 :][:STOPS]}
    for panel in seen.keys() & set(row.methods):
        parts = (part for caption in seen[panel] for part in caption.split(" · "))
        painted &= {part.removesuffix(" √p") for part in parts}
    return len(painted), time.perf_counter() - released


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    cases = parser.parse_args().cases or CASES
    print_machine()
    rows = []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        pooled_digits().to_csv(file := Path(folder, "digits.csv"), index=False)
        browser = launch_chromium(playwright)
        with running((*KICVIZ[:3], str(file), *KICVIZ[3:])) as (url, _):
            for case in cases:
                link, first, middle = CASES[case]
                for name, sigma, C in (("sigma", first, 500), ("C", middle, _FIRST_C)):
                    page = browser.new_page(viewport={"width": 1440, "height": 900})
                    page.set_default_timeout(300_000)
                    page.goto(f"{url}/?{link}&sigma={sigma}&C={C}")
                    settle(page)
                    page.wait_for_timeout(1000)
                    count, seconds = drag(page, name, sigma if name == "sigma" else C)
                    rows.append((case, PARAMETERS[name].symbol, f"{count} of {STOPS}", seconds))
                    page.close()
    print_table(("case", "slider", "pictures", "exact picture after, s"), rows)


if __name__ == "__main__":
    main()
