import subprocess
import sys
from pathlib import Path

from benchmarks.browser import pictures, running
from tests.browser.driving import visit
from tests.browser.wheel import unpacked_wheel


def test_a_wheel_outside_the_checkout_shows_the_same_first_screen_and_writes_a_report(
    server, page, tmp_path, monkeypatch
):
    site = unpacked_wheel(tmp_path)
    shipped = {path.name for path in site.rglob("*")}
    assert {"explorer.js", "figure.jinja"} <= shipped
    assert shipped.isdisjoint({"node_modules", "package.json", "tsconfig.json", "biome.json"})
    visit(page, server)
    expected = pictures(page)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(site))
    where = [sys.executable, "-c", "from kicviz.paths import ASSETS; print(ASSETS)"]
    assert Path(subprocess.check_output(where, text=True).strip()).is_relative_to(tmp_path)
    with running() as (url, _):
        visit(page, url)
        assert pictures(page) == expected

    check = [sys.executable, "-m", "kicviz", "check", next(site.rglob("cars.json"))]
    subprocess.run([*check, "--output", "report.html"], check=True)
    page.goto((tmp_path / "report.html").as_uri())
    page.locator("html[data-status=ready] #row-20 canvas").wait_for()
