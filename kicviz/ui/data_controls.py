"""The Data page's controls. Each shows what is in effect, and overrules it when it is changed."""

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kicviz.data.files.choices import ALLOWED, DELIMITERS, Choices, Reading
from kicviz.data.files.columns import Column
from kicviz.data.files.labels import read_labels
from kicviz.data.files.overrule import fold, with_role
from kicviz.data.files.roles import Roles
from kicviz.data.files.wording import count, quote
from kicviz.errors import KicvizError
from kicviz.notes import has_note
from kicviz.ui.text import literal
from kicviz.ui.uploads import Upload
from kicviz.ui.url import bind

_ROLES = {
    "feature": "Feature",
    "context": "Also checked",
    "colour": "Colour",
    "row_name": "Row name",
    "label": "Outlier label",
    "ignored": "Ignored",
}
_ENCODINGS = "utf-8 utf-16 cp1252 cp1250 cp1251 cp1253 cp1254 mac_roman cp932 gb18030 cp950 cp949"
_MISSING = {"median": "Keep their rows", "skip": "Leave rows unscored"}
_COLUMNS_SHOWN = 24
_MOST_OPTIONS = 1000
_CONTROL_WIDTH = 150


def _bound(upload: Upload, name: str, value: object) -> dict[str, Any]:
    """Keyword arguments for a widget that shows ``value`` and sets the choice ``name``."""
    return bind(name, value, lambda new: upload.choose(replace(upload.choices, **{name: new})))


def show_reading(upload: Upload) -> None:
    """The choices that apply to this format; all of them, if the file could not be read."""
    chosen = {
        key: value
        for key, value in vars(upload.choices.reading).items()
        if value is not None and key != "na_values"  # That one stands by the missing values.
    }
    table = upload.contents.table if upload.contents else None
    applying = table.assumed if table else dict.fromkeys(vars(Reading()).keys() - {"sheet"})
    current: dict[str, Any] = applying | chosen
    if not current:
        return
    in_doubt = table is None or has_note(table.notes, "guess")
    lists = {
        "sheet": ("Sheet or array", table.sheets if table else ()),
        "encoding": ("Encoding", _ENCODINGS.split()),
        "delimiter": ("Delimiter", DELIMITERS),
        "decimal": ("Decimal mark", ALLOWED["decimal"]),
    }
    counts = {
        "title_rows": ("Title rows", "Rows above the table, empty ones included."),
        "header_rows": ("Header rows", "0 if the first row is data, 2 if units follow the names."),
        "footer_rows": (
            "Footer rows",
            "Totals or notes at the end. They are kept, but not scored.",
        ),
    }
    with (
        st.expander("How the file is read", expanded=bool(chosen) or in_doubt),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        for name, (label, known) in lists.items():
            if name in current:
                options = list(dict.fromkeys([*known, *filter(None, [current[name]])]))
                bound = _bound(upload, name, current[name])
                st.selectbox(label, options, placeholder="Detect", width=_CONTROL_WIDTH, **bound)
        for name, (label, text) in counts.items():
            if name in current:
                bound = _bound(upload, name, current[name])
                st.number_input(
                    label, 0, 10_000, help=text, placeholder="Detect", width=_CONTROL_WIDTH, **bound
                )
        if chosen:
            detect = replace(upload.choices, **vars(Reading(na_values=upload.choices.na_values)))
            st.button("Detect again", on_click=upload.choose, args=(detect,))


def offer_codes(upload: Upload) -> None:
    """A button for each number that the notes name as a likely code for a missing value."""
    if not upload.contents or not upload.contents.likely_codes:
        return
    with st.container(horizontal=True):
        for code in upload.contents.likely_codes:
            declared = replace(upload.choices, na_values=(*upload.choices.na_values, code))
            st.button(
                f"Treat {code} as missing",
                icon=":material/block:",
                on_click=upload.choose,
                args=(declared,),
            )


def _give_role(upload: Upload, names: list[str], role: str) -> None:
    assert upload.contents
    proposed, context = upload.contents.proposed, upload.contents.context(Choices())
    upload.choose(with_role(upload.choices, proposed, names, role, context))


def choose_columns(upload: Upload) -> list[str]:
    """The columns to show: all of them, or one page of those that a search finds."""
    assert upload.contents
    names = upload.contents.table.names
    st.markdown(
        "**Columns**",
        help="Every method scores the features, and the map is made from them. Review also checks "
        "categories and dates, including the colour column. An outlier label marks known outliers, "
        "so that the methods' accuracy can be measured.",
    )
    if len(names) <= _COLUMNS_SHOWN:
        return names
    with st.container(horizontal=True, vertical_alignment="bottom"):
        search = fold(st.text_input("Find columns", placeholder="Part of a name", width=230))
        names = [name for name in names if search in fold(name)]
        pages = max(1, math.ceil(len(names) / _COLUMNS_SHOWN))
        number = st.number_input(f"Page (of {pages:,})", 1, pages, width=_CONTROL_WIDTH)
        for role, verb in (("feature", "Use"), ("ignored", "Ignore")):
            st.button(
                f"{verb} all {len(names):,}",
                key=f"all_{role}",
                on_click=partial(_give_role, upload, names, role),
                disabled=not names,
            )
    return names[(number - 1) * _COLUMNS_SHOWN : number * _COLUMNS_SHOWN]


def show_roles(upload: Upload, names: list[str]) -> None:
    assert upload.contents
    roles = upload.contents.roles(upload.choices)
    possible, context = map(upload.contents.context, (Choices(), upload.choices))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in names:
            role = "context" if roles.of[name] == "ignored" and name in context else roles.of[name]
            with st.container(width=_CONTROL_WIDTH, gap="xxsmall"):
                st.selectbox(
                    literal(name if len(name) <= 60 else name[:59] + "…"),
                    [own for own in _ROLES if own != "context" or name in possible + context],
                    format_func=_ROLES.__getitem__,
                    filter_mode=None,
                    **bind(f"role_{name}", role, partial(_give_role, upload, [name])),
                )
                st.caption(_describe(upload.contents.columns[name], roles))


def _describe(column: Column, roles: Roles) -> str:
    reason = "map" if column.name in roles.map else roles.reasons.get(column.name, "by choice")
    text = column.kind if reason == "by choice" else reason
    if column.kind == "numbers" and (gaps := np.count_nonzero(np.isnan(column.values))):
        text += f", {gaps:,} missing"
    return text


def show_preparation(upload: Upload, in_view: list[str]) -> None:
    assert upload.contents
    choices, columns = upload.choices, upload.contents.columns
    roles = upload.contents.roles(choices)
    with st.container(horizontal=True, gap="medium"):
        st.segmented_control(
            "Missing values",
            list(_MISSING),
            format_func=_MISSING.__getitem__,
            required=True,
            help="Review and Auto handle blanks directly. Other methods fill in the median.",
            **_bound(upload, "missing", choices.missing),
        )
        st.multiselect(
            "Also missing",
            [
                *choices.na_values,
                *(c for c in upload.contents.likely_codes if c not in choices.na_values),
            ],
            accept_new_options=True,
            select_all=False,
            placeholder="Type a code, such as -999",
            help="Numbers or words that stand for a missing value, in every column. Blanks, NA "
            "and the like always do.",
            width=250,
            **_bound(upload, "na_values", list(choices.na_values)),
        )
        st.segmented_control(
            "Scaling",
            ALLOWED["scaling"],
            format_func=str.capitalize,
            required=True,
            help="Standard uses each feature's mean and standard deviation. Robust uses its median "
            "and quartiles, which outliers hardly move. None keeps the file's units.",
            **_bound(upload, "scaling", choices.scaling),
        )
        _choose_map(upload, roles, in_view)
        for name in roles.named("label"):
            _choose_outlier_value(upload, columns[name])


def _choose_map(upload: Upload, roles: Roles, in_view: list[str]) -> None:
    """A list of thousands of columns is slow to draw, so then it holds only those in view."""
    assert upload.contents
    numeric = [name for name, column in upload.contents.columns.items() if column.kind == "numbers"]
    few = len(numeric) <= _MOST_OPTIONS

    def change() -> None:
        assert upload.contents
        picked, proposed = st.session_state["map_columns"], upload.contents.proposed.map
        choices = replace(upload.choices, map=tuple(picked) if len(picked) == 2 else ())
        if len(picked) < 2 and roles.map == proposed:
            choices = replace(choices, ignore=choices.ignore + proposed)
        upload.choose(choices)

    # One picked column is not yet a map, so it is held by the widget alone.
    picked = [name for name in st.session_state.get("map_columns", ()) if name in numeric]
    shown = [name for name in roles.map if name in numeric]
    st.session_state["map_columns"] = picked if len(picked) == 1 and not shown else shown
    wanted = {*in_view, *st.session_state["map_columns"]}
    st.multiselect(
        "Map" if few else "Map (from the columns in view)",
        [name for name in numeric if few or name in wanted],
        key="map_columns",
        on_change=change,
        max_selections=2,
        select_all=False,
        placeholder="Made from the features",
        help="Two columns that already hold coordinates, such as an embedding made elsewhere.",
        width=280,
    )


def _choose_outlier_value(upload: Upload, label: Column) -> None:
    value = None
    with contextlib.suppress(KicvizError):  # The page already says what is wrong.
        value = read_labels(label, upload.choices.outlier_value)[1]
    values = label.categories[0]
    st.selectbox(
        f"Outliers in {literal(quote(label.name))} are",
        list(dict.fromkeys([*values[:_MOST_OPTIONS], *filter(None, [value])])),
        placeholder=f"One of {count(len(values), 'value')}",
        width=200,
        **_bound(upload, "outlier_value", value),
    )
