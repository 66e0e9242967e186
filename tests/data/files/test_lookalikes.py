"""Rows and cells that look like something else. All the values are invented."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from kicviz import KicvizError
from kicviz.data.files.batches import read_batches
from kicviz.data.files.choices import Reading
from kicviz.data.files.coding import Coding
from kicviz.data.files.load import read_contents

N = 20
X = np.random.default_rng(0).uniform(10, 99, (N, 2)).round(2)


def rows(template="{place},{a},{b}"):
    cells = (
        {"place": f"{'KRHB'[i % 4]}{'aeiou'[i % 5]}ton", "day": i + 1, "a": a, "b": b}
        for i, (a, b) in enumerate(X)
    )
    return "".join(template.format(**own) + "\n" for own in cells)


def said(data):
    return " ".join(data.notes)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("u v\n" + rows("{a}\t{b}"), "u|v"),
        ("place  mean u  v\n" + rows("{place}\t{a}\t{b}"), "place|mean u|v"),
        ("# place u v\n" + rows(), "place|u|v"),
        ("Monthly rainfall totals\n" + rows(), "column 1|column 2|column 3"),
        ("u,v\n-,-\n" + rows("{a},{b}"), "u|v"),
        ("place,u,v\n(1),(2),(3)\n" + rows(), "place|u|v"),
        ("place,u,v\n1,2,3\n" + rows(), "place|u|v"),
        ("place,u,v\nstring,double,double\n" + rows(), "place|u|v"),
        ("place,u,v\n#adm1+name,#affected,#inneed\n" + rows(), "place|u|v"),
        ("place,u,v\n,degrees_north,degree_C\n" + rows(), "place|u|v"),
        (
            "Version,2\nDate,2021/01/02\nChannels,2,\nSamples,20,20,\nu,v,Comment\n"
            + rows("{a},{b}"),
            "u|v|Comment",
        ),
        ("t u v\n" + rows('"old  {place} {day}" {a} {b}'), "t|u|v"),
        ("place^u^v\n" + rows("{place}^{a}^{b}"), "place|u|v"),
        ("t,u,v\n" + rows('"a \\"big\\", old {place}",{a},{b}'), "t|u|v"),
        ("t,u,v\n" + rows('"C:\\{place}\\",{a},{b}'), "t|u|v"),
        ("u v\n" + rows("{a}D+00 {b}D+00"), "u|v"),
        ("u,v\n" + rows("{a} (Unreliable),{b} 1)"), "u|v"),
    ],
)
def test_the_names_and_the_values(load, text, names):
    data = load(text)
    assert list(data.table) == names.split("|")
    assert len(data.table) == N
    np.testing.assert_array_equal(data.X, X)


def test_a_first_row_of_1_2_3_is_data(load):
    assert load("u,v,w\n1,2,3\n" + rows("{a},{b},7")).X[0].tolist() == [1, 2, 3]


def test_the_name_of_pandas_index_below_two_rows_of_names(load):
    data = load(",u,u,v\n,mean,sd,sd\nplace,,,\n" + rows("{place},{a},{b},{a}"))
    assert (list(data.table), len(data.table)) == (["place", "u mean", "u sd", "v sd"], N)


def test_the_header_of_a_saved_series(load):
    data = load("Month,0\n" + rows("2016-01-{day:02},{a}"))
    assert (list(data.table), len(data.X)) == (["Month", "0"], N)


def test_a_series_under_a_blank_corner(load):
    assert len(load(",0\n" + rows("{place},{a}")).X) == N


def test_a_source_with_a_year_is_no_row(load):
    np.testing.assert_array_equal(load("place,u,v\n" + rows() + "Source: Survey,,2021\n").X, X)


def test_words_may_trail_a_column_of_gaps(load):
    data = load("u  v  sun\n" + rows("{a:.2f}  {b:.2f}  ---") + "11.50  12.50  ---  Moved to Kew\n")
    assert list(data.table["column 4"])[-1] == "Moved to Kew"


def test_categories_with_no_header(load):
    cells = [("low", "high", "mid")[i % 3] + "," + ("big", "small")[i % 2] for i in range(N)]
    data = load("\n".join(cells))
    assert (list(data.table), len(data.X)) == (["column 1", "column 2"], N)


def test_a_name_that_is_its_columns_only_value_is_a_name(load):
    data = load("milk,tea,shop\n" + "milk,,north\n,tea,south\nmilk,tea,south\n" * 5)
    assert list(data.table) == ["milk", "tea", "shop"]


@pytest.mark.parametrize(
    "below",
    [
        "\nTable 2\nplace,x,y\nKew,1,2\nRye,3,5\n",
        "\nyear,x,y,z\n2001,1,2,3\n2002,3,5,8\n",
        "Total,900,800\n\nday,u\n1,2\n3,5\n",
    ],
)
def test_a_table_below_the_first_is_not_scored(load, below):
    data = load("place,u,v\n" + rows() + below)
    np.testing.assert_array_equal(data.X, X)
    assert "as another table" in said(data)


@pytest.mark.parametrize("between", ["\nplace,u,v\n", "\nWales\n", "\nRye,pending,pending\n"])
def test_a_table_goes_on_after_a_gap(load, between):
    data = load("place,u,v\n" + rows() + between + rows())
    np.testing.assert_array_equal(data.X, np.vstack([X, X]))


def test_a_long_table_below_the_first_is_named(load):
    data = load("place,u,v\n" + rows() * 12 + "\nplace,x,y\n" + rows() * 12)
    assert "Another table may begin in row 241 (line 243)" in said(data)


@pytest.mark.parametrize("between", [",", "  "])
def test_trailing_words_are_kept(load, tmp_path, between):
    text = ("u,v\n" + rows("{a},{b}") * 20 + "1.5,2.5,Provisional\n").replace(",", between)
    assert list(load(text).table["column 3"][-2:]) == ["", "Provisional"]
    batches = read_batches(tmp_path / "table.csv", Reading(), 100)
    kept = pd.concat(batch.frame for batch in batches)["column 3"]
    assert list(kept) == [""] * 20 * N + ["Provisional"]


def test_none_is_a_category_among_words(load):
    text = "pain,u\n" + "".join(
        f"{('None', 'mild', 'severe', '')[i % 4]},{i}.5\n" for i in range(N)
    )
    column = read_contents("x.csv", text.encode(), Reading()).columns["pain"]
    field, values = Coding.of(column, feature=False).read(column)
    assert field.categories == ("mild", "None", "severe")
    np.testing.assert_array_equal(values[:4], [1, 0, 2, np.nan])

    chosen = load(text, include=["pain"])
    assert chosen.feature_names == ("pain = mild", "pain = severe", "u")
    assert chosen.filled[:4, 0].tolist() == [True, False, False, True]
    assert "Never seen" not in said(chosen)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_prose_beside_a_table_is_not_read(load):
    files = {"about.txt": "These are the towns, and more.\n" * 99, "t.txt": "place,u,v\n" + rows()}
    np.testing.assert_array_equal(load(zipped(files), "all.zip").X, X)


def test_a_table_with_no_features_says_what_to_choose(load):
    files = {"places.csv": "place\n" + rows("{place}"), "t.csv": "u\n1\n2\n"}
    with pytest.raises(KicvizError, match="Set features to choose some, or sheet"):
        load(zipped(files), "all.zip")


def test_what_a_file_declares_decides_the_roles():
    frame = pd.DataFrame(
        {
            "grade": pd.Categorical([10, 20, 30, 30] * 5),
            "id": [[i, i % 3] for i in range(N)],
            "u": X[:, 0],
        },
        index=pd.Index(X[:, 1], name="customer"),
    )
    roles = read_contents("x.parquet", frame.to_parquet(), Reading()).proposed
    assert roles.named("feature") == ["id[0]", "id[1]", "u"]
    assert (roles.named("row_name"), roles.named("colour")) == (["customer"], ["grade"])
