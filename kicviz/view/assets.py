"""The files that a host must hand to the browser."""

from functools import cache

from kicviz.paths import ASSETS

SCRIPTS = {path.name: path for path in (ASSETS / "js").glob("*.js")}
# The further CSS that a view or a page needs.
_HOLDS = {"review": ("why",), "report": ("standalone",), "figure": ("standalone",)}


@cache
def styles(view: str) -> str:
    """The CSS that all views share, a lesson's, and then assets/css/<view>.css if there is one."""
    is_lesson = " extends Live " in SCRIPTS[f"{view}.js"].read_text(encoding="utf-8")
    names = ("views", *["lesson"] * is_lesson, *_HOLDS.get(view, ()), view)
    paths = (ASSETS / "css" / f"{name}.css" for name in names)
    return "".join(path.read_text(encoding="utf-8") for path in paths if path.exists())
