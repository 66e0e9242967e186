import numpy as np
import pyarrow as pa
import pytest
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from kicviz.data.files.choices import Choices
from kicviz.errors import KicvizError
from kicviz.ui.file_link import from_link, to_link
from kicviz.ui.internals import tell_downloads_apart
from kicviz.ui.store import Held, Store
from kicviz.ui.weighing import weigh


def test_other_things_share_the_budget_and_may_go_with_the_file():
    store, dropped = Store(100), []
    visitor = store.visit("token")
    store.keep(visitor, "file", Held("a", 50, on_drop=dropped.append))
    store.keep(visitor, "review", Held("of a", 20, "file", dropped.append))
    store.keep(visitor, "detector", Held("d", 20, on_drop=dropped.append))
    with pytest.raises(KicvizError, match="no room"):
        store.keep(visitor, "more", Held("m", 11))
    store.keep(visitor, "file", Held("b", 60))
    assert (dropped, store.used) == (["a", "of a"], 80)


def test_shared_memory_is_weighed_once():
    numbers, cells = np.zeros(10**6), pa.array(np.arange(10**6))
    things = {"a": [numbers, numbers[::2]], "b": (cells, cells[5:], cells.to_numpy())}
    assert weigh(things) == pytest.approx(16e6, rel=0.001)


def test_a_link_carries_the_codes_for_missing_values():
    choices = Choices(na_values=("-999", "n, a"), ignore=("x",), title_rows=2)
    assert from_link(to_link(choices)) == choices
    assert from_link({"f_na_values": "-999"}).na_values == ("-999",)


def test_large_downloads_that_differ_in_one_byte_are_not_confused():
    tell_downloads_apart()
    storage = MemoryMediaFileStorage("/media")
    for byte in b"1", b"2":
        content = bytes(500_000) + byte + bytes(2_000_000)
        name = storage.load_and_get_id(content, "text/csv", MediaFileKind.DOWNLOADABLE, "a.csv")
        assert storage.get_file(name).content == content
