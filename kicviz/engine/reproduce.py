"""A Python snippet and a command line that give the same scores as a panel."""

import json
import shlex
from dataclasses import replace

from kicviz.data.files.choices import Choices
from kicviz.data.files.overrule import abbreviate
from kicviz.data.files.roles import MAP_COLUMNS
from kicviz.engine.export import download_name
from kicviz.engine.result import Result, Scored

_FLAGS = {"random_state": "seed"}


def reads_download(result: Result, *, command: bool) -> bool:
    """Whether the code needs the downloaded file, for a map or rows that the person lacks."""
    return result.on_map or (command and result.dataset.table is None)


def python_snippet(result: Result, panel: Scored, choices: Choices) -> str:
    """Code that leaves the panel's scores in ``scores``."""
    if result.dataset.table is None and not result.on_map:
        load = _call("data = kicviz.load_dataset", [_literal(result.dataset.name)])
    else:
        name, choices = _source(result, choices, command=False)
        options = [f"{key}={_literal(value)}" for key, value in choices.changed().items()]
        load = _call("data = kicviz.load_file", [_literal(name), *options])
    model = panel.method.make(result.X.shape[1], **panel.settings)
    estimator = type(model)
    defaults = estimator().get_params()
    settings = [
        f"{key}={_literal(value)}"
        for key, value in model.get_params().items()
        if value != defaults[key] or key in panel.settings
    ]
    return "\n".join(
        [
            "import kicviz\n",
            load,
            _call(f"model = kicviz.{estimator.__name__}", settings),
            "scores = model.fit(kicviz.scale(data.X, data.scaling)).decision_scores_",
            "print(data.row_numbers[scores.argsort()[::-1][:10]])  # The most outlying rows.",
        ]
    )


def command_line(result: Result, panel: Scored, choices: Choices) -> str:
    """A ``kicviz score`` command, quoted for a POSIX shell."""
    name, choices = _source(result, choices, command=True)
    settings = panel.method.make(result.X.shape[1], **panel.settings).get_params()
    options = {
        "method": panel.method.name,
        **{key: settings[key] for key in panel.method.settings if settings[key] is not None},
        "top": result.k,
        **choices.changed(),
    }
    words = ["kicviz", "score", f"./{name}" if name.startswith("-") else name]
    for key, value in options.items():
        flag = "--" + _FLAGS.get(key, key).replace("_", "-")
        for text in map(str, value if isinstance(value, tuple) else [value]):
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


def _source(result: Result, choices: Choices, *, command: bool) -> tuple[str, Choices]:
    """The file to read, and how."""
    dataset = result.dataset
    if not reads_download(result, command=command):
        return dataset.name, _for_scoring(choices, dataset.feature_names)
    if not result.on_map:
        features = abbreviate(set(dataset.feature_names), dataset.feature_names)
        return download_name(dataset), Choices(features=features, scaling=dataset.scaling)
    # The download holds the coordinates as they were scored, to the last bit.
    exact = Choices(features=MAP_COLUMNS, scaling="none")
    if dataset.table is not None:  # A person's own cells and names must not sway the reading.
        exact = replace(exact, delimiter="comma", title_rows=0, header_rows=1, footer_rows=0)
    return download_name(dataset), exact


def _for_scoring(choices: Choices, features: tuple[str, ...]) -> Choices:
    """Columns that colour, name or place the points matter to a score only by being left out."""
    shown = [choices.colour, choices.row_name, *choices.map]
    ignore = (*choices.ignore, *(name for name in shown if name and name not in features))
    include = (
        *choices.include,
        *(name for name in MAP_COLUMNS if choices.map and name in features),
    )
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
