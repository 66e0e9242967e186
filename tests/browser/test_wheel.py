import subprocess
import sys
import zipfile
from pathlib import Path

from benchmarks.browser import pictures, running
from tests.browser.driving import visit


def test_a_wheel_outside_the_checkout_shows_the_same_first_screen(
    server, page, tmp_path, monkeypatch
):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    shipped = {path.name for path in (tmp_path / "site").rglob("*")}
    assert "explorer.js" in shipped
    assert shipped.isdisjoint({"node_modules", "package.json", "tsconfig.json", "biome.json"})
    visit(page, server)
    expected = pictures(page)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    where = [sys.executable, "-c", "from kicviz.paths import ASSETS; print(ASSETS)"]
    assert Path(subprocess.check_output(where, text=True).strip()).is_relative_to(tmp_path)
    with running() as (url, _):
        visit(page, url)
        assert pictures(page) == expected
