"""Runs tasks on the other cores, so that a large import can go on writing meanwhile.

The other processes are only a help: a task that one fails at is reported, and left to the caller.
Plain pipes, unlike a pool, run no user's script again and die with their parent.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from typing import Any, TypeVar

from grading.text import Text

T = TypeVar("T")
R = TypeVar("R")

_FAILED = Text(
    "A helper process failed ({error}). Its share was graded without it, so nothing is missing. Please report this.",
    "辅助进程出错（{error}）。其任务已由主进程完成，结果没有遗漏。请报告此问题。",
)
_MOST = 3
"""More would only wait for the one process that writes."""
_AHEAD = 3
"""Tasks for each, so that none waits when the writer is slow for a moment."""
_COLLECTED_AFTER = 500_000
"""Allocations. Readings and findings hold no cycles, and searching them for some takes a quarter of the time."""


class Workers:
    """They start at once, and are ready by the time that a file has been read. Close them."""

    def __init__(self, module: str, *, wanted: bool, report: Callable[[Text], None]) -> None:
        """`module` holds the tasks. `report` is told of the first failure."""
        self._report, self._failed = report, False
        self.processes: list[subprocess.Popen[bytes]] = []
        cores = os.cpu_count() or 1
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        try:
            while wanted and cores > 1 and len(self.processes) < min(cores, _MOST):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, module],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
                )
                self.processes.append(process)
        except OSError as error:
            self._fail(error)

    def results(self, items: Iterable[T], task_of: Callable[[T], Callable[[], R]]) -> Iterator[tuple[T, R | None]]:
        """Each item in turn, with the result of its task, which must be one that can be pickled."""
        if not self.processes:
            yield from ((item, None) for item in items)
            return
        out: deque[tuple[T, subprocess.Popen[bytes]]] = deque()
        for item, process in zip(items, cycle(self.processes)):
            assert process.stdin
            task = pickle.dumps(task_of(item))
            with suppress(OSError):
                pickle.dump(task, process.stdin)
                process.stdin.flush()
            out.append((item, process))
            if len(out) >= _AHEAD * len(self.processes):
                yield self._result(*out.popleft())
        while out:
            yield self._result(*out.popleft())

    def close(self) -> None:
        for process in self.processes:
            process.kill()
            with suppress(OSError):
                process.communicate()

    def _result(self, item: T, process: subprocess.Popen[bytes]) -> tuple[T, Any]:
        assert process.stdout
        try:
            result = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            result = error
        if isinstance(result, Exception):
            self._fail(result)
            return item, None
        return item, result

    def _fail(self, error: Exception) -> None:
        if not self._failed:
            self._report(_FAILED.format(error=str(error)[:300]))
        self._failed = True


def _done(task: bytes) -> bytes:
    return pickle.dumps(pickle.loads(task)())


def _answer(done: Future[bytes]) -> None:
    sys.stdout.buffer.write(pickle.dumps(RuntimeError(repr(done.exception()))) if done.exception() else done.result())
    sys.stdout.buffer.flush()


def _serve(module: str) -> None:
    """Both pipes are served beside the work, or each process could wait for the other to read."""
    gc.set_threshold(_COLLECTED_AFTER)
    __import__(module)
    sys.setswitchinterval(0.0002)
    working, answering = ThreadPoolExecutor(1, initializer=_give_way), ThreadPoolExecutor(1)
    try:
        while True:
            answering.submit(_answer, working.submit(_done, pickle.load(sys.stdin.buffer)))
    finally:
        os._exit(0)


def _give_way() -> None:
    """To the writer, for which all else waits."""
    with suppress(AttributeError, OSError):
        os.nice(10)


if __name__ == "__main__":
    _serve(sys.argv[1])
