"""The files that a host must hand to the browser."""

from functools import cache

from kicviz.paths import ASSETS

SCRIPTS = {path.name: path for path in (ASSETS / "js").glob("*.js")}
_HOLDS = {"review": ("why",)}  # The views inside a view, whose CSS it needs too.


@cache
def styles(view: str) -> str:
    """The CSS that all views share, and then assets/css/<view>.css if there is one."""
    paths = (ASSETS / "css" / f"{name}.css" for name in ("views", *_HOLDS.get(view, ()), view))
    return "".join(path.read_text(encoding="utf-8") for path in paths if path.exists())
