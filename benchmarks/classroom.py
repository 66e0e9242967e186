"""Twenty visitors in Chromium on one server: `python -m benchmarks.classroom`.

All move their sliders at once, to random values, 500 times in all. Then each link is opened
alone on a fresh server, and must give the very pixels that its visitor was left with.
"""

import threading
import time

import numpy as np
import psutil
from playwright.sync_api import Page, ViewportSize, sync_playwright
from tqdm import tqdm

from benchmarks.browser import PANELS, launch_chromium, pictures, running, settle
from benchmarks.common import print_machine, print_table

VISITORS, MOVES_EACH, ROUNDS = 20, 5, 5

_WINDOW: ViewportSize = {"width": 800, "height": 500}

_MOVE = f"""(moves) => {{ window.moved = (async () => {{
    const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));
    const sliders = {PANELS}[0].getRootNode().querySelectorAll("input");
    const errors = [];
    for (const [which, share] of moves) {{
        sliders[which].value = Math.round(share * sliders[which].max);
        sliders[which].dispatchEvent(new Event("input"));
        do await pause(400); while ({PANELS}.some((panel) => panel.dataset.status === "busy"));
        errors.push(...{PANELS}.map((panel) => panel.querySelector(".message").textContent));
    }}
    return errors.filter(Boolean);
}})(); }}"""


class _Memory(threading.Thread):
    """Follows a process's resident memory, in MB."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self._process = psutil.Process(pid)
        self.peak = self.now = 0.0
        self.stop = threading.Event()

    def run(self) -> None:
        while not self.stop.wait(0.02):
            self.now = self._process.memory_info().rss / 1e6
            self.peak = max(self.peak, self.now)


def _round(pages: list[Page], rng: np.random.Generator) -> list[str]:
    """Every visitor moves d, C and σ. Returns the errors that they saw."""
    for page in pages:
        page.evaluate(_MOVE, [[int(rng.integers(3)), rng.random()] for _ in range(MOVES_EACH)])
    errors = [error for page in pages for error in page.evaluate("window.moved")]
    alerts = '[data-testid="stAlert"], [data-testid="stException"]'
    return errors + [text for page in pages for text in page.locator(alerts).all_inner_texts()]


def main() -> None:
    print_machine()
    rng = np.random.default_rng(0)
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        pages = [browser.new_page(viewport=_WINDOW) for _ in range(VISITORS)]
        with running() as (url, pid):
            memory = _Memory(pid)
            memory.start()
            for page in pages:
                page.goto(url)
                settle(page)
            rows = [(0, 0, memory.now, memory.peak)]
            errors: list[str] = []
            for done in tqdm(range(1, ROUNDS + 1), unit="round"):
                errors += _round(pages, rng)
                rows.append((done * VISITORS * MOVES_EACH, len(errors), memory.now, memory.peak))
            time.sleep(3)  # The last values are on their way into the links.
            left_with = [(page.url.removeprefix(url), pictures(page)) for page in pages]
            memory.stop.set()
            memory.join()
            for page in pages:
                page.close()
        with running() as (url, _):
            page = browser.new_page(viewport=_WINDOW)
            right = 0
            for link, picture in left_with:
                page.goto(url + link)
                settle(page)
                right += pictures(page) == picture
    print_table(("moves", "errors", "memory, MB", "peak, MB"), rows)
    print(f"{right} of {VISITORS} visitors were left with the picture of their own link.")
    print(*set(errors), sep="\n")


if __name__ == "__main__":
    main()
