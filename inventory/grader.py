"""Grading on a second core, so that a large import can go on reading meanwhile.

The other process is only a help. Whatever it has not graded stays stale, and `settle` grades it before the commit.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import msgspec

from grading.survey import Survey
from grading.validation import validate
from inventory.changes import ChangeSet
from inventory.state import appraised, keep_states
from inventory.timeline import Timeline, timelines

_COLLECTED_AFTER = 500_000
"""Allocations. Readings and findings hold no cycles, and searching them for some takes a quarter of the time."""
_BATCHES_OUT = 8
"""So that neither process waits when the other is slow for a moment."""


class Grader:
    """A plain pipe, unlike a pool, runs no user's script again and dies with its parent."""

    def __init__(self, change: ChangeSet) -> None:
        self.change = change
        self.out: deque[Collection[str]] = deque()
        paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )

    def send(self, codes: Collection[str]) -> None:
        """Have these buildings graded."""
        assert self.process.stdin
        batch = pickle.dumps(list(timelines(self.change.db, codes, as_stored=True).values()))
        with suppress(OSError):
            pickle.dump(batch, self.process.stdin)
            self.process.stdin.flush()
            self.out.append(codes)
        self.collect(_BATCHES_OUT)

    def collect(self, leaving: int = 0) -> None:
        """Store the results of the oldest batches."""
        assert self.process.stdout
        while len(self.out) > leaving:
            graded = self.out.popleft()
            try:
                states = pickle.load(self.process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                continue
            keep_states(self.change, graded, states)
            self.change.stale.buildings.update(*self.out)  # one that is in a later batch too has changed since

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError):
            self.process.communicate()


@contextmanager
def grader(change: ChangeSet, *, helped: bool) -> Iterator[Grader | None]:
    """The other process, if one is to help and there is a core for it."""
    with ExitStack() as stack:
        other = None
        if helped and (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                other = stack.enter_context(closing(Grader(change)))
        yield other
        if other:
            other.collect()


def _validated(timeline: Timeline) -> Timeline:
    timeline.events = [
        (date, recorded_in, validate(Survey, msgspec.json.decode(event)) if isinstance(event, str) else event)
        for date, recorded_in, event in timeline.events
    ]
    return timeline


def _graded(pickled: bytes) -> bytes:
    batch, states = pickle.loads(pickled), []
    while batch:
        states += appraised(_validated(batch.pop(0)), [])
    return pickle.dumps(states)


def _answer(graded: Future[bytes]) -> None:
    try:
        sys.stdout.buffer.write(graded.result())
        sys.stdout.buffer.flush()
    except BaseException:
        os._exit(1)


def _serve() -> None:
    """Both pipes are served beside the grading, or each process could wait for the other to read."""
    gc.set_threshold(_COLLECTED_AFTER)
    sys.setswitchinterval(0.0002)
    grading, answering = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
    try:
        while True:
            answering.submit(_answer, grading.submit(_graded, pickle.load(sys.stdin.buffer)))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
