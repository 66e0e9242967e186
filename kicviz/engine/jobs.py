"""The one scheduler of heavy work. See docs/jobs.md.

A job runs for everyone who asks for its key. Those who wait call their own ``checkpoint()``
meanwhile, and leave if it raises. The job's ``checkpoint()`` raises once all have left.

A job has a thread of its own, unless another job started it and lends it one: on a busy server,
handing work to a new thread can take longer than a preview does.
"""

import math
import threading
import time
import traceback
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from contextvars import Context, ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from kicviz.arrays import Floats
from kicviz.scoring.ic import MOST_MONOMIALS
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.threads import one_blas_thread
from kicviz.scoring.workers import without_workers
from kicviz.stopping import Stopped, checked_by, checkpoint

T = TypeVar("T")

# A drag or a rerun drops one request and makes the next, which often needs the same work.
GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.1

_SMALL_MAP, _SMALL_TABLE = 5_000, 1_000
_FEW_MONOMIALS, _MANY_MONOMIALS = 300, 2_000


@dataclass(eq=False)
class Lane:
    """Jobs of one kind, of which ``width`` run at once. No lane waits for another.

    Each job has one BLAS thread. Only in a ``threaded`` lane may it spread over workers.
    """

    width: int
    threaded: bool = False
    running: set["_Job"] = field(default_factory=set)
    queue: list["_Job"] = field(default_factory=list)


SMALL = Lane(3)
LARGE = Lane(1, threaded=True)
SURFACES = Lane(2)  # Those of large fits, which may be slow but take little memory.
MAPS = Lane(2)
SWEEPS = Lane(2)


def lane_for(X: Floats, degree: int = 0, *, ic: bool = False) -> Lane:
    """The lane for a fit on ``X``. The number of monomials may count for more than the rows."""
    n, p = X.shape
    monomials = count_monomials(p, degree)
    if degree and monomials <= _FEW_MONOMIALS:
        return SMALL
    if ic and monomials > _MANY_MONOMIALS:
        return LARGE if monomials <= MOST_MONOMIALS else SMALL  # A refusal takes no time.
    return SMALL if n <= (_SMALL_MAP if p <= 2 else _SMALL_TABLE) else LARGE


_changed = threading.Condition()  # Guards the lanes, the jobs and their waiters.
_jobs: dict[Hashable, "_Job"] = {}
_current: ContextVar["_Job | None"] = ContextVar("job", default=None)


def run(
    key: Hashable | None,
    compute: Callable[[], T],
    lane: Lane | None,
    progress: Callable[[float], object] | None = None,
) -> T:
    """Wait for ``compute()``, and return or raise what it does.

    Callers with equal keys share one computation; None is shared with nobody. Work with no
    ``lane`` starts at once, as suits a download, or work that only gathers other jobs' results.
    ``compute`` runs on another thread, so it must not call Streamlit. It may call ``report``, and
    ``progress`` then gets that fraction on the caller's thread.
    """
    checkpoint()
    key = object() if key is None else key
    parent = _current.get()
    with _changed:
        job = _jobs.get(key)
        lends = job is None and parent is not None and parent.is_here() and progress is None
        if job is None:
            job = _Job(key, lane)
            if not lends:
                threading.Thread(target=job.work, args=[compute], name="job", daemon=True).start()
            _jobs[key] = job
        job.waiters.append(parent)
        if parent:
            parent.leave_lane()  # Or it could hold the very place that it waits for.
        _changed.notify_all()
    try:
        if lends:
            Context().run(job.work, compute)
        shown = None
        while not job.done.wait(_POLL_SECONDS):
            checkpoint()
            if progress and (fraction := job.fraction) is not None and fraction != shown:
                progress(shown := fraction)
    finally:
        with _changed:
            job.waiters.remove(parent)
            until = min(time.monotonic(), parent.wanted_until() if parent else math.inf)
            job.last_wanted = max(job.last_wanted, until)
    if parent:
        parent.enter_lane(resuming=True)
    if job.stopped:  # Just before somebody came back for the parent.
        return run(key, compute, lane, progress)
    if job.error:
        raise job.error
    result: T = job.result
    return result


def report(fraction: float) -> None:
    """Tell those who wait for this thread's job how much of it is done. Also a checkpoint."""
    if job := _current.get():
        job.fraction = fraction
    checkpoint()


@dataclass(eq=False)
class _Job:
    """A waiter is the job that asked for this one, or None for a thread that is no job."""

    key: Hashable
    lane: Lane | None
    waiters: list["_Job | None"] = field(default_factory=list)
    last_wanted: float = -math.inf
    fraction: float | None = None
    done: threading.Event = field(default_factory=threading.Event)
    stopped: bool = False
    result: Any = None
    error: BaseException | None = None
    thread: int | None = None

    def is_here(self) -> bool:
        """Whether this is the job's own thread, and not one of its workers."""
        return self.thread == threading.get_ident()

    def work(self, compute: Callable[[], object]) -> None:
        _current.set(self)
        self.thread = threading.get_ident()
        try:
            self.enter_lane()
            single = self.lane and not self.lane.threaded
            with (
                checked_by(self.check),
                one_blas_thread() if self.lane else nullcontext(),
                without_workers() if single else nullcontext(),
            ):
                self.result = compute()
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # They hold the work's matrices.
            self.error = error
        finally:
            with _changed:
                self.forget()
                self.leave_lane()
            self.done.set()

    def wanted_until(self) -> float:
        """When the last visitor left, however indirectly they waited; infinity if one is left."""
        times = (waiter.wanted_until() if waiter else math.inf for waiter in self.waiters)
        return max([self.last_wanted, *times])

    def check(self) -> None:
        if self.wanted_until() == math.inf:  # The usual case, which is not worth the lock.
            return
        with _changed:
            if time.monotonic() - self.wanted_until() >= GRACE_SECONDS:
                self.forget()  # Under the lock, so that nobody joins a job that is stopping.
                self.stopped = True
                raise Stopped

    def forget(self) -> None:
        if _jobs.get(self.key) is self:
            del _jobs[self.key]

    def enter_lane(self, resuming: bool = False) -> None:
        """Wait for a place. They go in order of arrival, to jobs that somebody still waits for."""
        if (lane := self.lane) is None:
            return
        with _changed:
            lane.queue.insert(0 if resuming else len(lane.queue), self)
            try:
                while len(lane.running) >= lane.width or self is not next(
                    (job for job in lane.queue if job.wanted_until() == math.inf), None
                ):
                    self.check()
                    _changed.wait(_POLL_SECONDS)
                lane.running.add(self)
            finally:
                lane.queue.remove(self)
                _changed.notify_all()

    def leave_lane(self) -> None:
        if self.lane:
            self.lane.running.discard(self)
            _changed.notify_all()
