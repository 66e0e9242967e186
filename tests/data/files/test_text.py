"""Delimited text as people save it."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kicviz import KicvizError
from kicviz.data.files.choices import Choices
from kicviz.data.files.load import read_contents

NAMES = ["Zoë", "René", "Ann Lee", "Bob", "Jörg", "Li"]
X = np.array(
    [
        [1840.96, 3289, -1.5],
        [2010.5, 867, 0.25],
        [12215.33, 12743, 5.0],
        [870.47, 2430, -0.125],
        [1999.0, 31, 3.75],
        [3100.25, 5000, 0.5],
    ]
)
HEADER = ["name", "price", "units", "change"]


def text(sep=",", number="{:.10g}".format, header=HEADER, names=NAMES):
    rows = [[name, *map(number, row)] for name, row in zip(names, X, strict=True)]
    rows = [header, *rows] if header else rows
    return "".join(sep.join(f'"{c}"' if sep in c else c for c in row) + "\n" for row in rows)


def german(x):
    return f"{x:,.10g}".translate(str.maketrans(",.", ".,"))


def said(data):
    return " ".join(data.notes)


CLEAN = text()
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": text("\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ë".encode(), b"\xeb"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": "\n" + CLEAN.replace("\nBob", "\n\n,,,\n  \nBob") + ",,,\n\n",
    "bars": text("|"),
    "spaces": text(" ").replace(" -", "   -"),
    "padding": text(", "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "trailing delimiter below the header": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "declared delimiter": "sep=:\n" + text(":"),
    "decimal commas": text(";", lambda x: f"{x:.10g}".replace(".", ",")),
    "quoted decimal commas": text(",", lambda x: f"{x:.10g}".replace(".", ",")),
    "thousands points": text(";", german),
    "thousands commas": text(",", "{:,.10g}".format),
    "thousands spaces": text(";", lambda x: german(x).replace(".", "\u202f")),
    "thousands apostrophes": text(";", lambda x: f"{x:,.10g}".replace(",", "'")),
    "dollars": text(",", lambda x: f"{'-' * int(x < 0)}${abs(x):,.3f}"),
    "euros": text(";", lambda x: german(x) + "\u00a0€"),
    "currency code": text(",", "CHF {:.10g}".format),
    "percent": text(",", lambda x: f"{100 * x:.10g}%"),
    "brackets": text(",", lambda x: f"({-x})" if x < 0 else str(x)),
    "trailing minus": text(",", lambda x: f"{-x}-" if x < 0 else str(x)),
    "typographic minus": CLEAN.replace("-", "−"),
    "exponents": text(",", "{:.8E}".format),
    "units": text(",", "{:.10g} kg".format),
    "title": "Sales, by person\n\n" + CLEAN,
    "padded title": "Sales 2024,,,\n,,,\n" + CLEAN,
    "title and semicolons": "Umsatz, März\n" + text(";", german),
    "export details": "Station,Kew\nSamples,6\nRate:,0.5\n\n" + CLEAN,
    "comments": "# by a logger, version 2\n# 2024-01-01\n" + CLEAN,
    "group names": "Who,Values,,\n" + CLEAN,
    "units row": CLEAN.replace("\n", "\n,EUR,pieces,%\n", 1),
    "totals and a source": CLEAN + "Total,22036.51,24360,7.875\n\nSource: the shop\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "saved index": "".join(
        f"{i},{row}\n" for i, row in zip(["", 0, 3, 4, 8, 9, 12], CLEAN.split("\n"), strict=False)
    ),
    "R's row names": text(header=HEADER[1:]),
}


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_reads_as_the_clean_file(load, variant):
    data = load(SAME[variant])
    np.testing.assert_allclose(data.X, X, rtol=1e-15)
    assert data.feature_names == ("price", "units", "change")
    assert [name.strip() for name in data.row_names] == NAMES


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Иванова", "Петров", "Сидоров", "Кузнецова", "Смирнов", "Попова"]),
        ("cp932", ["さとう", "すずき", "たかはし", "田中さん", "わたなべ", "いとう"]),
    ],
)
def test_other_scripts_are_recognised_and_the_guess_is_disclosed(load, encoding, names):
    data = load(text(names=names).encode(encoding))
    assert list(data.row_names) == names
    assert f"read as {encoding}" in said(data)


def test_the_encoding_can_be_chosen(load):
    names = ["Łódź", "Kraków", "Gdańsk", "Płock", "Toruń", "Ełk"]
    content = text(names=names).encode("cp1250")
    assert list(load(content, encoding="cp1250").row_names) == names
    with pytest.raises(KicvizError, match="not 'utf-8' text: byte 25"):
        load(content, encoding="utf-8")
    with pytest.raises(KicvizError, match="Unknown encoding 'zip'"):
        load(content, encoding="zip")


@pytest.mark.parametrize("content", [text(header=None), text(";", german, header=None)])
def test_a_missing_header_is_disclosed(load, content):
    data = load(content)
    np.testing.assert_array_equal(data.X, X)
    assert "taken as data, not as a header" in said(data)
    assert len(load(content, header_rows=1).X) == len(X) - 1


@pytest.mark.parametrize(
    "header", [["0", "1", "2", "3"], ["", "1", "2", "3"], ["name", "1990", "2000", "2005"]]
)
def test_a_header_of_numbers_is_disclosed_and_can_be_data(load, header):
    data = load(text(header=header))
    np.testing.assert_array_equal(data.X, X)
    assert "taken as a header, not as data" in said(data)
    assert load(text(header=header), header_rows=0).X[0].tolist() == list(map(float, header[1:]))


def test_a_first_row_like_the_others_is_data(load):
    assert len(load("1,2,3\n4,5,6\n7,8,9\n20,21,22\n").X) == 4
    assert len(load("1,2,3\n5,1,4\n2,2,5\n3,1,1\n").X) == 4


def test_1234_with_a_comma_is_disclosed_and_can_be_changed(load):
    content = 'a,b\n"1,234",5\n"2,500",9\n"7,125",2\n'
    data = load(content)
    assert data.X[:, 0].tolist() == [1234, 2500, 7125]
    assert "'1,234' in 'a' are ambiguous: this one was read as 1234, not 1.234" in said(data)
    chosen = load(content, decimal="comma")
    assert chosen.X[:, 0].tolist() == [1.234, 2.5, 7.125]
    assert "ambiguous" not in said(chosen)


def test_choosing_the_mark_spares_columns_that_plainly_have_the_other(load):
    data = load("a\tb\n1,234\t0.5\n2,500\t12.25\n7,125\t3\n", decimal="comma")
    assert data.X.tolist() == [[1.234, 0.5], [2.5, 12.25], [7.125, 3]]


@pytest.mark.parametrize(
    ("cells", "values"),
    [("1,234 2,500", [1.234, 2.5]), ("1.234 987", [1234, 987]), ("1.234 2.500", [1.234, 2.5])],
)
def test_ambiguous_values_between_semicolons(load, cells, values):
    data = load("a;b\n" + "".join(f"{cell};{i}\n" for i, cell in enumerate(cells.split())))
    assert data.X[:, 0].tolist() == values
    assert "ambiguous" in said(data)


def test_each_column_can_have_its_own_decimal_mark(load):
    data = load("a;b;c\n1,5;2,5;1.25\n2,5;1,5;0.5\n3,25;1;1.125\n")
    assert data.X[:, 2].tolist() == [1.25, 0.5, 1.125]
    assert "decimal point was found, and used, in 'c'" in said(data)


@pytest.mark.parametrize("content", ["v\n1,5\n2,25\n3\n", "v\n1.5\n2.25\n3\n", "1.5\n2.25\n3\n"])
def test_one_column(load, content):
    assert load(content).X.tolist() == [[1.5], [2.25], [3]]


def test_numpy_savetxt(load, tmp_path):
    np.savetxt(tmp_path / "saved.txt", X, header="a b c")
    data = load((tmp_path / "saved.txt").read_bytes(), "x.txt")
    np.testing.assert_array_equal(data.X, X)
    assert data.feature_names == ("a", "b", "c")


def test_other_delimiters_inside_cells_do_not_mislead(load):
    data = load(text(names=[f"a;b;{i}|c|d e" for i in range(6)]))
    np.testing.assert_array_equal(data.X, X)


@pytest.mark.parametrize("word", ["twelve", "12 apples", "1.2.3", "inf", "1e999", "#DIV/0!", "3,4"])
@pytest.mark.parametrize("row", [0, 3, 5])
def test_a_stray_word_is_reported_with_its_row(load, word, row):
    data = load("Title\n" + text("\t").replace(f"{X[row, 0]:.10g}", word))
    assert f"'price', so missing: {word!r} in row {row + 1} (line {row + 3})" in said(data)
    assert data.X[row, 0] == np.median(np.delete(X[:, 0], row))


def test_a_stray_word_in_the_first_row_of_the_only_number_column(load):
    data = load("name,v\nAnn,oops\nBob,1.5\nCy,2.5\nDi,4\n")
    assert data.feature_names == ("v",)
    assert "'oops' in row 1" in said(data)


def test_a_stray_word_far_down_is_found(load):
    cells = [f"{i % 97}.5,{i % 13}" for i in range(5000)]
    cells[4321] = "lost,3"
    assert "'lost' in row 4322 (line 4323)" in said(load("a,b\n" + "\n".join(cells)))


def test_mostly_words_is_never_silent_and_can_still_be_a_feature(load):
    content = "a,b\n1.5,low\n2.5,0.5\n3,low\n4,low\n5.5,1.5\n"
    assert "'b' has fewer numbers than words, such as 'low' in row 1" in said(load(content))
    assert load(content, include="b").X[:, 1].tolist() == [1, 0.5, 1, 1, 1.5]


def test_repeated_and_missing_names(load):
    data = load(text(header=["a", "a", "", "a (2)"]))
    assert list(data.table) == ["a", "a (3)", "column 3", "a (2)"]
    assert "Repeated column names" in said(data)


def test_short_rows_are_padded_in_place_and_reported(load):
    data = load("a,b,c\n1.5,2,3\n\n4,5\n7,8,9\n1,1\n2,3,5\n")
    assert data.X.tolist() == [[1.5, 2, 3], [4, 5, 5], [7, 8, 9], [1, 1, 5], [2, 3, 5]]
    assert "2 rows had too few cells, first on line 4" in said(data)


def test_a_second_table_does_not_make_a_title_of_the_first(load):
    data = load(f"{CLEAN}\n{CLEAN}")
    np.testing.assert_array_equal(data.X, [*X, *X])
    assert "'price' in row 7 (line 9)" in said(data)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("a;b\n1,5;2\n2,5;1\n1.125;7\n", "read as 1125, not 1.125"),
        ("a,b\n$5,1\n€7,2.5\n$9,3\n", "Different currencies"),
        ("a,b\n5g,1\n7g,2.5\n9kg,3\n1g,1\n8g,2\n2g,8\n", "'9kg' in row 3"),
        ("a,b\n1,234.5,2\n2,500.5,3\n1,100.5,9\n", "2 names for 3 columns"),
        ("n,a\nx,1\ny,2.5\nSubtotal,3.5\nz,4\n", "may be totals: 1 row, first row 3"),
        ("d,a\n45296,1.5\n45301,2\n45330,4\n", "may be a spreadsheet's dates: 'd'"),
    ],
)
def test_what_may_be_a_misreading_is_said(load, content, note):
    assert note in said(load(content))


def test_a_wide_file_with_quoted_names(load):
    names = [f'"measurement, number {j}"' for j in range(6000)]
    values = np.random.default_rng(0).normal(size=(4, 6000)).round(2)
    rows = [";".join(map(str, row)).replace(".", ",") for row in values]
    np.testing.assert_array_equal(load("\n".join([";".join(names), *rows])).X, values)


def test_average_as_an_ordinary_value_is_no_footer(load):
    assert len(load("grade,v\naverage,1.5\ngood,2\naverage,3\n").X) == 3


def test_the_layout_can_be_chosen(load):
    content = "1,2\nx,y\n1.5,2\n3,4.5\n5,1\n9.5,7.5\n"
    data = load(content, title_rows=1, footer_rows=1)
    assert (data.feature_names, len(data.X), len(data.table)) == (("x", "y"), 3, 4)
    assert len(load(SAME["totals and a source"], footer_rows=1).X) == 7


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff \n\n", "is empty"),
        ("a,b\n", "no rows of data"),
        ("a,b\n1.5,2\n", "two rows or more"),
        (CLEAN[:-10], "truncated: it ends in the middle of line 7"),
        (CLEAN.encode("utf-16")[:-3], "truncated"),
        (CLEAN + 'Al,1,2,"3', "Line 8: A quotation mark is never closed"),
        (CLEAN.replace("Bob", "Bob, Jr"), "Line 5 has 5 cells where the table has 4"),
        ("who,where\nAnn,Kew\nBob,Rye\n", "nothing to score"),
    ],
)
def test_bad_text_names_the_cause(load, content, message):
    with pytest.raises(KicvizError, match=message):
        load(content)


def test_a_truncated_file_can_be_scored_as_its_message_says(load):
    np.testing.assert_array_equal(load(CLEAN[:-10], footer_rows=1).X, X[:-1])


PIECES = [
    *',;\t"\n\n\n -#%$(\0é{[',
    "\r\n",
    "1",
    "2.5",
    "3,25",
    "id",
    "Total",
    "NA",
    "label",
    "1e9",
]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_is_read_or_refused_in_one_line(content):
    try:
        outcome = read_contents("x.csv", content.encode(), Choices().reading).dataset(Choices()).X
    except KicvizError as error:
        outcome = error
    if isinstance(outcome, KicvizError):
        assert "\n" not in str(outcome)
        assert outcome.__cause__ is None
    else:
        assert np.isfinite(outcome).all()
