"""Grading on a second core, so that a large import can go on reading meanwhile.

The other process is only a help. Whatever it has not graded stays stale, and `settle` grades it before the commit.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Collection, Iterator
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


class Grader:
    """One batch is out at a time. A plain pipe, unlike a pool, runs no user's script again and dies with its parent."""

    def __init__(self, change: ChangeSet) -> None:
        self.change = change
        self.out: Collection[str] = ()
        paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )

    def exchange(self, codes: Collection[str] = ()) -> None:
        """Store the results of the batch that is out, and send these buildings."""
        assert self.process.stdin
        assert self.process.stdout
        batch = list(timelines(self.change.db, codes, as_stored=True).values())
        graded, self.out = self.out, ()
        states = None
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            states = pickle.load(self.process.stdout) if graded else None
            if codes:
                pickle.dump(batch, self.process.stdin)
                self.process.stdin.flush()
                self.out = codes
        if states is not None:
            keep_states(self.change, graded, states)
            self.change.stale.buildings.update(codes)  # one that was in both has changed since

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
            other.exchange()


def _validated(timeline: Timeline) -> Timeline:
    timeline.events = [
        (date, recorded_in, validate(Survey, msgspec.json.decode(event)) if isinstance(event, str) else event)
        for date, recorded_in, event in timeline.events
    ]
    return timeline


def _serve() -> None:
    gc.set_threshold(_COLLECTED_AFTER)
    with suppress(EOFError):
        while True:
            batch = pickle.load(sys.stdin.buffer)
            states = []
            while batch:
                states += appraised(_validated(batch.pop(0)), [])
            pickle.dump(states, sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
