"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from kicviz.cli import main
from tests.engine.tables import parcels

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parcels().to_csv("parcels.csv", index=False)
    parcels(seed=1).to_csv("april.csv", index=False)


def test_the_detectors_example_finds_the_planted_weight(files):
    names = {}
    exec(blocks(ROOT / "docs" / "detector.md", "python")[0], names)
    assert names["findings"]["column"][17] == names["april"]["column"][17] == "weight"


def test_the_readmes_example_prints_the_reason(files, capsys):
    exec(blocks(ROOT / "README.md", "python")[0], {})
    assert "weight is" in capsys.readouterr().out


def test_the_commands_run(files):
    for line in blocks(ROOT / "docs" / "your-data.md", "sh")[0].splitlines():
        assert main(shlex.split(line.split(">")[0])[1:]) == 0, line


def test_the_grid_searchs_scorer_has_the_right_sign():
    (example,) = [own for own in blocks(ROOT / "docs" / "library.md", "python") if "Grid" in own]
    names = {}
    exec(example, names)
    assert names["search"].best_score_ > names["data"].is_outlier.mean() + 0.1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"q\[.*?\]", "", page.read_text(encoding="utf-8"))  # q[v](x) is a formula.
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            slugs = [re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings]
            assert anchor in slugs, f"{target}#{anchor}"
