"""From `kicviz FILE` to the first finding on screen, against a cold Isolation Forest script.

python -m benchmarks.first_finding diamonds.csv
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import Browser, sync_playwright

from benchmarks.browser import KICVIZ, launch_chromium, running

_SCRIPT = """
import sys
import pandas as pd
from sklearn.ensemble import IsolationForest

X = pd.read_csv(sys.argv[1]).select_dtypes("number")
print(IsolationForest(random_state=0).fit(X).score_samples(X).argsort()[:10])
"""


def script_seconds(file: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", _SCRIPT, file], check=True, capture_output=True)
    return time.perf_counter() - start


def app_seconds(file: str, browser: Browser) -> tuple[float, float]:
    """Until the server answers, and until a finding shows. The browser is open, with no cache."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    start = time.perf_counter()
    with running((*KICVIZ[:3], file, *KICVIZ[3:])) as (url, _):
        listening = time.perf_counter() - start
        page.goto(f"{url}/review?data=upload")
        page.get_by_text("Rows like it").first.wait_for(timeout=300_000)
        shown = time.perf_counter() - start
    page.close()
    return listening, shown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["KICVIZ_MARKS"] = folder
        browser = launch_chromium(playwright)
        runs = [
            (script_seconds(args.file), *app_seconds(args.file, browser)) for _ in range(args.runs)
        ]
    script, listening, shown = map(statistics.median, zip(*runs, strict=True))
    print(f"script {script:.2f} s; server {listening:.2f} s; first finding {shown:.2f} s")
    print(f"ratio {shown / script:.1f}×")


if __name__ == "__main__":
    main()
