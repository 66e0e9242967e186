import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from kicviz import Detector
from kicviz.engine import jobs, panels
from kicviz.engine.judged import Judged
from kicviz.engine.memo import MEGABYTE, Memo, forget, size_of
from tests.engine.fits import fits_of, normal


def test_five_hundred_values_stay_within_the_budget():
    memo = Memo(5 * MEGABYTE)
    tracemalloc.start()
    for key in range(500):
        memo.get(key, lambda: {"nested": [np.ones((256, 512), order="F")]})
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 3 * MEGABYTE < held < 5 * MEGABYTE
    assert memo.peek(0) is None
    assert memo.peek(499) is not None


def test_size_counts_arrays_wherever_they_are():
    assert size_of(({"a": np.ones(10**6)}, np.ones(10**6)[::2])) == pytest.approx(12e6, rel=0.01)


def test_a_value_over_the_budget_is_returned_but_not_kept():
    memo = Memo(MEGABYTE)
    assert len(memo.get("big", lambda: np.ones(10**6))) == 10**6
    assert memo.peek("big") is None


def test_threads_share_one_computation():
    memo, calls, together = Memo(MEGABYTE), [], threading.Barrier(8)

    def compute():
        calls.append(1)
        threading.Event().wait(0.05)
        return len(calls)

    def ask(_):
        together.wait()
        return memo.get("key", compute)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(8))) == [1] * 8


def test_forgetting_an_owner_empties_every_memo_and_keeps_nothing_under_way():
    first, second = Memo(MEGABYTE), Memo(MEGABYTE)
    first.get("ann/1", lambda: 1)
    first.get("bob/1", lambda: 2)
    second.get(("ann/1", "kic"), lambda: 3)
    assert second.get(("ann/2", "ic"), lambda: forget("ann") or 4) == 4
    assert (first.peek("ann/1"), first.peek("bob/1")) == (None, 2)
    assert (second.peek(("ann/1", "kic")), second.peek(("ann/2", "ic"))) == (None, None)


def test_a_failure_does_not_block_the_key():
    memo = Memo(MEGABYTE)
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)
    assert memo.get("key", lambda: 7) == 7


def test_only_the_latest_large_value_over_the_budget_has_the_spare_place():
    first, second = Memo(MEGABYTE), Memo(MEGABYTE)
    big = first.get("cy/1", lambda: np.ones(10**6), jobs.LARGE)
    assert first.get("cy/1", lambda: None, jobs.LARGE) is big
    assert first.get("cy/2", lambda: first.peek("cy/1"), jobs.LARGE) is None
    first.get("cy/3", lambda: big, jobs.LARGE)
    second.get("cy/4", lambda: big, jobs.LARGE)
    assert first.peek("cy/3") is None
    assert second.peek("cy/4") is big
    forget("cy")
    assert second.peek("cy/4") is None


def test_explaining_rows_does_not_refit_a_model_that_is_over_the_budget(monkeypatch):
    fits, fit = [], Detector.fit
    monkeypatch.setattr(Detector, "fit", lambda *given: fits.append(1) or fit(*given))
    monkeypatch.setattr(panels, "_detectors", Memo(MEGABYTE))
    judged = Judged.of_fit(*fits_of(normal(1_100, 4), ["rbf"]), 10)
    assert all(judged.reasons(judged.ranking.order[i : i + 1])[0] for i in range(3))
    assert len(fits) == 1
