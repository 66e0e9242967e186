import threading
from concurrent.futures import Future
from threading import Event

import numpy as np
import pytest

from kicviz.engine import jobs
from kicviz.engine.panels import Fit, Panel
from kicviz.engine.teaching import shape_scene
from kicviz.scoring.methods import METHODS
from kicviz.stopping import Stopped, checked_by, checkpoint
from tests.engine.fits import scene_at

PATIENCE = 60  # Reached only by a test that fails.


class Visitor:
    """Calls ``ask`` on a thread, and is known to be waiting once this returns."""

    def __init__(self, ask):
        self._gone, self._waiting, self._checks = False, Event(), 0
        self._answer = Future()
        threading.Thread(target=self._visit, args=[ask], daemon=True).start()
        assert self._waiting.wait(PATIENCE)

    def _check(self):
        self._checks += 1
        if self._checks > 1:  # The first comes before the job is joined.
            self._waiting.set()
        if self._gone:
            raise Stopped

    def _visit(self, ask):
        try:
            with checked_by(self._check):
                self._answer.set_result(ask())
        except BaseException as error:
            self._answer.set_exception(error)
        self._waiting.set()

    def answer(self):
        return self._answer.result(PATIENCE)

    def leave(self):
        self._gone = True
        with pytest.raises(Stopped):
            self.answer()


class Work:
    """Passes checkpoints until it is told to finish."""

    def __init__(self):
        self.starts = 0
        self.started, self.finish, self.stopped, self._stepped = Event(), Event(), Event(), Event()

    def __call__(self):
        self.starts += 1
        self.started.set()
        try:
            while not self.finish.wait(0.005):
                checkpoint()
                self._stepped.set()
        except Stopped:
            self.stopped.set()
            raise
        return self

    def goes_on(self):
        for _ in range(3):
            self._stepped.clear()
            assert self._stepped.wait(PATIENCE)
        return not self.stopped.is_set()


def asking(work, lane=jobs.LARGE):
    return Visitor(lambda: jobs.run(work, work, lane))


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)


def test_shared_work_goes_on_until_its_last_visitor_leaves():
    work = Work()
    first, second = asking(work), asking(work)
    first.leave()
    assert work.goes_on()
    second.leave()
    assert work.stopped.wait(PATIENCE)
    assert work.starts == 1
    work.finish.set()
    assert asking(work).answer() is work
    assert work.starts == 2


def test_the_next_request_of_a_drag_takes_over_the_work(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", PATIENCE)
    work = Work()
    asking(work).leave()
    assert work.goes_on()
    following = asking(work)
    work.finish.set()
    assert following.answer().starts == 1


def test_large_jobs_take_turns_and_one_that_was_left_never_starts(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", PATIENCE)
    running, left, wanted = Work(), Work(), Work()
    first = asking(running)
    assert running.started.wait(PATIENCE)
    asking(left).leave()
    last = asking(wanted)
    assert running.goes_on()
    assert wanted.starts == 0
    running.finish.set()
    wanted.finish.set()
    assert (first.answer(), last.answer(), left.starts) == (running, wanted, 0)


def test_a_large_fit_never_blocks_a_small_one():
    scene, work = shape_scene("ring", every=5), Work()
    holder = asking(work)
    assert work.started.wait(PATIENCE)
    large = Fit(scene_at(np.zeros((5_001, 2))), Panel(METHODS["knn"]), {})
    queued = Visitor(lambda: large.outcome)
    small = Fit(scene, Panel(METHODS["rbf"]), {"sigma": 0.123, "C": 7.0, "keep": 1.0})
    assert Visitor(lambda: (small.outcome, small.surface(scene.home))).answer()[1].ndim == 2
    assert large.known_outcome is None
    queued.leave()
    holder.leave()


def test_nested_jobs_do_not_deadlock_even_on_one_that_is_queued_behind_them():
    gate, inner = Work(), Work()
    inner.finish.set()
    outer = Visitor(
        lambda: jobs.run(None, lambda: gate() and jobs.run(inner, inner, jobs.LARGE), jobs.LARGE)
    )
    assert gate.started.wait(PATIENCE)
    behind = asking(inner)
    gate.finish.set()
    assert outer.answer() is behind.answer() is inner
    assert inner.starts == 1


def test_leaving_stops_nested_jobs_but_for_those_that_others_wait_for():
    inner = Work()
    outer = Visitor(lambda: jobs.run(None, lambda: jobs.run(inner, inner, jobs.LARGE), None))
    other = Visitor(lambda: jobs.run(None, lambda: jobs.run(inner, inner, jobs.LARGE), jobs.SMALL))
    outer.leave()
    assert inner.goes_on()
    other.leave()
    assert inner.stopped.wait(PATIENCE)


def test_a_job_that_is_wanted_again_repeats_a_nested_one_that_had_stopped():
    inner, linger, back = Work(), Event(), Event()

    def slow_to_notice():
        with checked_by(lambda: None):
            return jobs.run(inner, lingering, jobs.SMALL)

    def lingering():
        try:
            return inner()
        finally:
            linger.set()
            back.wait(PATIENCE)

    first = Visitor(lambda: jobs.run("outer", slow_to_notice, None))
    assert inner.started.wait(PATIENCE)
    first.leave()
    assert linger.wait(PATIENCE)
    second = Visitor(lambda: jobs.run("outer", slow_to_notice, None))
    inner.finish.set()
    back.set()
    assert second.answer().starts == 2


def test_every_visitor_gets_the_error_and_the_lane_is_freed():
    work = Work()
    visitors = [Visitor(lambda: jobs.run(work, lambda: work() + 1, jobs.LARGE)) for _ in range(2)]
    work.finish.set()
    for visitor in visitors:
        with pytest.raises(TypeError):
            visitor.answer()
    assert work.starts == 1
    assert asking(work).answer() is work


def test_progress_arrives_on_the_visitors_own_thread():
    work, seen = Work(), []

    def show(fraction):
        seen.append((fraction, threading.current_thread()))
        work.finish.set()

    jobs.run(None, lambda: jobs.report(0.25) or work(), jobs.MAPS, show)
    assert seen == [(0.25, threading.current_thread())]


@pytest.mark.parametrize(
    ("shape", "options", "lane"),
    [
        ((5_000, 2), {}, jobs.SMALL),
        ((5_000, 3), {}, jobs.LARGE),
        ((100_000, 2), {"degree": 8}, jobs.SMALL),
        ((500, 100), {"degree": 2}, jobs.SMALL),
        ((500, 100), {"degree": 2, "ic": True}, jobs.LARGE),
    ],
)
def test_lanes(shape, options, lane):
    assert jobs.lane_for(np.empty(shape), **options) is lane
