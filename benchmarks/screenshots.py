"""Take the README's pictures from the running app: `python -m benchmarks.screenshots`."""

import io

from PIL import Image
from playwright.sync_api import sync_playwright

from benchmarks.browser import launch_chromium, running
from kicviz.paths import ASSETS

# The link, an element that is there once the page is complete, and the height of the window.
_PICTURES = {
    "explore": ("/", ".gallery img", 800),
    "review": ("/review", "text=of the ordinary rows", 760),
    "learn": ("/learn?lesson=level-sets", "text=points are dry", 680),
}


def main() -> None:
    folder = ASSETS / "pictures"
    folder.mkdir(exist_ok=True)
    with sync_playwright() as playwright, running() as (url, _):
        browser = launch_chromium(playwright)
        for name, (link, last, height) in _PICTURES.items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(url + link)
            page.wait_for_selector(last, timeout=120_000)
            page.wait_for_timeout(3000)
            shot = page.screenshot(clip={"x": 0, "y": 0, "width": 1440, "height": height})
            Image.open(io.BytesIO(shot)).save(folder / f"{name}.webp", quality=90, method=6)
            page.close()


if __name__ == "__main__":
    main()
