"""The modules of assets/js as one script, for hosts that have no server to fetch them from."""

import re
from functools import cache

from kicviz.view.assets import SCRIPTS

_IMPORT = re.compile(r'^import (?:(\w+),? )?(\{[^}]*\} )?from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (default )?((?:async )?(?:class|const|function) (\w+))", re.M)
_COMMENT = re.compile(r"^ *(?://.*|/\*\*(?:[^*]|\*(?!/))*\*/)\n", re.MULTILINE)


@cache
def bundle(*names: str) -> str:
    """A script that defines ``modules``: the exports of ``names`` and of all that they import.

    So ``modules.mount.mount`` is the function, and ``modules.explorer.default`` the class.
    """
    scripts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in scripts:
            source = _COMMENT.sub("", SCRIPTS[f"{name}.js"].read_text(encoding="utf-8"))
            for _, _, needed in _IMPORT.findall(source):
                add(needed)
            scripts[name] = f"modules.{name} = (() => {{\n{_body(source)}}})();\n"

    for name in names:
        add(name)
    return "const modules = {};\n" + "".join(scripts.values())


def _body(source: str) -> str:
    """A module as the body of a function that returns its exports."""
    exports = (f"default: {name}" if d else name for d, _, name in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\2", _IMPORT.sub(_taken, source))
    return f"{body}return {{ {', '.join(exports)} }};\n"


def _taken(statement: re.Match[str]) -> str:
    default, names, module = statement.groups()
    parts = [f"default: {default}"] if default else []
    parts += [names.strip("{} ").replace(" as ", ": ")] if names else []
    return f"const {{ {', '.join(parts)} }} = modules.{module};"
