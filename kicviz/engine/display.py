"""A detector as HTML, for a notebook to show. Every piece of text is escaped."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from kicviz.data.files.wording import count

MOST_SHOWN = 10

# marimo gives a table no styles of its own, and Jupyter's would squeeze a long reason.
_CELL = "padding: 3px 8px; vertical-align: top; max-width: none; border-bottom: 1px solid #8884"


def state_html(name: str, state: str) -> str:
    """A detector that has no findings, and why."""
    return _frame(f"<p><code>{escape(name)}</code> {escape(state)}</p>")


def findings_html(name: str, findings: pd.DataFrame, notes: Iterable[str]) -> str:
    """The first flagged rows under their own index, and what was assumed."""
    flagged = findings[findings["outlier"]].sort_values("rank")
    how_many = f"{len(flagged):,}" if len(flagged) else "none"
    summary = f"flags {how_many} of {count(len(findings), 'row')}."
    if len(flagged) > MOST_SHOWN:
        summary += f" These are the first {MOST_SHOWN}; <code>findings_</code> holds them all."
    parts = [f"<p><code>{escape(name)}</code> {summary}</p>"]
    if len(flagged):
        parts.append(_table(flagged.head(MOST_SHOWN)))
    if items := "".join(f"<li>{escape(note)}</li>" for note in dict.fromkeys(notes)):
        parts.append(f'<ul style="font-size: 0.9em; opacity: 0.8">{items}</ul>')
    return _frame("".join(parts))


def _table(flagged: pd.DataFrame) -> str:
    index = ", ".join(str(name) for name in flagged.index.names if name is not None)
    lines = [_line("th", index or "index", "rank", "score", "reason")]
    columns = flagged["rank"], flagged["score"], flagged["reason"].fillna("")
    for label, rank, score, reason in zip(flagged.index, *columns, strict=True):
        lines.append(_line("td", label_text(label), f"{rank:,}", f"{score:.4g}", reason))
    head, body = lines[0], "".join(lines[1:])
    return f'<table style="margin: 6px 0"><thead>{head}</thead><tbody>{body}</tbody></table>'


def label_text(label: object) -> str:
    """A row's label in a DataFrame's index."""
    if isinstance(label, tuple):
        return ", ".join(map(label_text, label))
    return str(label).removesuffix(" 00:00:00") if isinstance(label, pd.Timestamp) else str(label)


def _line(tag: str, *cells: str) -> str:
    sides = "left", "right", "right", "left"
    parts = (
        f'<{tag} style="text-align: {side}; {_CELL}">{escape(cell)}</{tag}>'
        for side, cell in zip(sides, cells, strict=True)
    )
    return f"<tr>{''.join(parts)}</tr>"


def _frame(content: str) -> str:
    """Without these classes, Jupyter would set the text between two dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore" style="font-size: 14px">{content}</div>'
