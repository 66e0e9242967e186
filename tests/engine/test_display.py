"""A detector as a notebook shows it."""

from xml.etree.ElementTree import fromstring

import pytest

from kicviz import Detector
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


def shown(detector):
    """Its text, its table's cells, and the tags that it uses."""
    root = fromstring(detector._repr_html_())
    rows = [[cell.text for cell in row] for row in root.iterfind(".//tbody/tr")]
    return "".join(root.itertext()), rows, {element.tag for element in root.iter()}


def test_it_lists_the_first_findings_by_the_tables_index_and_what_was_assumed():
    detector = Detector("kic", top=12).fit(parcels().set_index("parcel"))
    text, rows, _ = shown(detector)
    first = detector.findings_.nsmallest(10, "rank")
    assert [row[0] for row in rows] == list(first.index)
    assert [float(row[2]) for row in rows] == pytest.approx(list(first["score"]), rel=1e-3)
    assert [row[3] for row in rows] == list(first["reason"])
    assert "flags 12 of 200 rows. These are the first 10" in text
    assert "Filled 2 missing values" in text


def test_the_tables_text_stays_text():
    table = parcels().rename(columns={"weight": "<b>kg</b>", "parcel": "<u>id</u>"})
    table = table.set_axis([f"<i>{i}</i> & co" for i in table.index]).rename_axis("<s>")
    text, rows, tags = shown(Detector(ignore="<u>id</u>").fit(table))
    assert rows[0][0] == "<i>17</i> & co"
    assert rows[0][3].startswith("<b>kg</b> is")
    assert "<u>id</u>" in text
    assert tags.isdisjoint("bius")


def test_one_without_findings_says_why():
    clean = Detector().fit(parcels().drop(17))
    assert "flags none of 199 rows" in shown(clean)[0]
    assert "not fitted yet" in shown(Detector())[0]
    assert "Call check(table)" in shown(Detector.from_bytes(clean.to_bytes()))[0]
