"""A Python snippet and a command line that give the same scores as a panel."""

import json
import shlex
from dataclasses import replace

from kicviz.data.files.choices import Choices
from kicviz.data.files.overrule import abbreviate
from kicviz.data.files.roles import MAP_COLUMNS
from kicviz.data.source import Source
from kicviz.engine.export import download_name
from kicviz.engine.panels import Fit
from kicviz.engine.scene import Scene
from kicviz.scoring.parameters import PARAMETERS


def reads_download(scene: Scene, *, command: bool) -> bool:
    """Whether the code needs the downloaded file, for a map or rows that the person lacks."""
    return scene.on_map or (command and not scene.dataset.private)


def python_snippet(fit: Fit, k: int) -> str:
    """Code that leaves the panel's findings in ``findings``."""
    scene = fit.scene
    if scene.dataset.private or scene.on_map:
        name, choices = _file(scene, command=False)
        table = _literal(name)
    else:
        table, choices = f"kicviz.load_dataset({_literal(scene.dataset.name)})", Choices()
    options = {**fit.settings, "top": k, **choices.changed()}
    arguments = [f"{key}={_literal(value)}" for key, value in options.items()]
    return "\n".join(
        [
            "import kicviz\n",
            _call("detector = kicviz.Detector", [_literal(fit.panel.method.name), *arguments]),
            f"findings = detector.fit({table}).findings_",
            'print(findings.sort_values("rank").head(10))',
        ]
    )


def command_line(fit: Fit, k: int) -> str:
    """A ``kicviz score`` command, quoted for a POSIX shell."""
    name, choices = _file(fit.scene, command=True)
    options = {"method": fit.panel.method.name, **fit.settings, "top": k, **choices.changed()}
    words = ["kicviz", "score", f"./{name}" if name.startswith("-") else name]
    for key, value in options.items():
        flag = PARAMETERS[key].flag if key in PARAMETERS else "--" + key.replace("_", "-")
        for text in map(str, value if isinstance(value, tuple) else [value]):
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


def _file(scene: Scene, *, command: bool) -> tuple[str, Choices]:
    """The file to read, and how."""
    dataset, source = scene.dataset, scene.dataset.source
    if source and not scene.on_map:
        name = download_name(dataset) if reads_download(scene, command=command) else dataset.name
        return name, _for_scoring(source)
    if not scene.on_map:
        features = abbreviate(set(dataset.feature_names), dataset.feature_names)
        return download_name(dataset), Choices(features=features, scaling=dataset.scaling)
    # The download holds the coordinates as they were scored, to the last bit.
    exact = Choices(features=MAP_COLUMNS, scaling="none")
    if source:  # A person's own cells and names must not sway the reading.
        exact = replace(exact, delimiter="comma", title_rows=0, header_rows=1, footer_rows=0)
    return download_name(dataset), exact


def _for_scoring(source: Source) -> Choices:
    """Columns that colour, name or place the points matter to a score only by being left out."""
    choices, features = source.choices, source.roles.named("feature")
    used = {*features, *(column.name for column in source.context)}
    shown = [choices.colour, choices.row_name, *choices.map]
    ignore = (*choices.ignore, *(name for name in shown if name and name not in used))
    include = (*choices.include, *(own for own in MAP_COLUMNS if choices.map and own in features))
    return replace(choices, ignore=ignore, include=include, colour=None, row_name=None, map=())


def _literal(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    return (
        line
        if len(line) <= 88
        else "\n    ".join([f"{function}(", ",\n    ".join(arguments)]) + ",\n)"
    )
