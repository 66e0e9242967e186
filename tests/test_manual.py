"""The manual's examples run and print what it shows, its links resolve, and it names the API."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from kicviz.cli import main
from kicviz.scoring.methods import METHODS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
# The other commands start a server or take minutes, and have tests of their own.
COMMAND = re.compile(r"(?m)^kicviz ((?:check|score) .*)")

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each example's language and code, and the output in a text block right after it, if any."""
    pattern = r"(?ms)^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    found = re.findall(pattern, read(page))
    return [own for own in found if own[0] == "python" or COMMAND.search(own[1])]


def matches(shown, printed):
    """Spacing is free, and "..." stands for any text."""
    pattern = re.escape(" ".join(shown.split())).replace(re.escape("..."), ".*")
    return re.fullmatch(pattern, " ".join(printed.split()))


def run_commands(code, capsys):
    for line in COMMAND.findall(code):
        command, _, target = line.partition(" > ")
        assert main(shlex.split(command, comments=True)) == 0, line
        if target:
            Path(target.split()[0]).write_text(capsys.readouterr().out, encoding="utf-8")


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Run a page's examples in order, as a reader would, and return the names that they define."""
    monkeypatch.chdir(tmp_path)
    Path("assets/data").mkdir(parents=True)
    shutil.copy(ROOT / "assets/data/penguins.csv", "assets/data")

    def run(page):
        names = {}  # Not __main__: tests/engine/test_dask.py runs the example with a cluster.
        for language, code, shown in examples(page):
            if language == "python":
                exec(code, names)
            else:
                run_commands(code, capsys)
            printed = capsys.readouterr().out
            assert not shown or matches(shown, printed), printed
        return names

    return run


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, follow):
    follow(page)


def test_wrong_output_is_noticed(follow, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nprint(1 + 1)\n```\n\n```text\n3\n```\n")
    with pytest.raises(AssertionError):
        follow(page)


def test_the_grid_searchs_scorer_has_the_right_sign(follow):
    names = follow(DOCS / "library.md")
    assert names["search"].best_score_ > names["data"].is_outlier.mean() + 0.1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"q\[.*?\]", "", read(page))  # q[v](x) is a formula.
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(path))
            slugs = [re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings]
            assert anchor in slugs, f"{target}#{anchor}"


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", read(ROOT / "README.md")))
    assert {page.name for page in PAGES[1:]} <= linked


def test_the_pages_that_the_code_names_exist():
    patterns = ["kicviz/**/*.py", "benchmarks/*.py", "assets/js/*.js"]
    named = {
        (source.name, page)
        for pattern in patterns
        for source in ROOT.glob(pattern)
        for page in re.findall(r"docs/([\w-]+\.md)", read(source))
    }
    assert named
    assert not [own for own in named if not (DOCS / own[1]).exists()]


def test_the_library_page_lists_every_method():
    listed = set(re.findall(r"`(\w+)", read(DOCS / "library.md")))
    assert set(METHODS) <= listed


@pytest.mark.parametrize(
    ("command", "page"),
    [("", "serving"), ("check", "commands"), ("score", "commands"), ("benchmark", "paper")],
)
def test_every_flag_is_listed(command, page, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    flags = set(re.findall(r"--([\w-]+)", capsys.readouterr().out)) - {"help"}
    listed = set(re.findall(r"--([\w-]+)", read(DOCS / f"{page}.md")))
    choices = {own.replace("_", "-") for own in re.findall(r"`(\w+)`", read(DOCS / "files.md"))}
    assert flags
    assert flags <= listed | choices
