"""Runs long work beside the requests, where any process can ask how it is going."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event, Thread

import msgspec
from flask import Response, jsonify

from grading.text import Text
from inventory.imports import Progress
from inventory.store import Store
from webmap.visit import store, t

KEPT_S = 2 * 3600
"""How long a job's files wait after it has ended."""

_RUNNING = "running"
_BEAT_S = 1
_SILENCE_S = 60
"""After which a job is taken to have died with its process."""
_Step = tuple[Text | None, int, int | None]


def claim(store: Store, ticket: str) -> bool:
    """Take a job, unless it is running. Then `run` or `release` it."""
    return store.shelf.add(_RUNNING, ticket, "", msgspec.json.encode((None, 0, None)), _SILENCE_S)


def release(store: Store, ticket: str) -> None:
    store.shelf.drop(_RUNNING, key=ticket)


def is_running(store: Store, ticket: str) -> bool:
    return store.shelf.get(_RUNNING, ticket) is not None


def run(store: Store, ticket: str, work: Callable[[Progress], None]) -> None:
    """Start the work of a claimed job. It goes on when its page is closed."""
    ended = Event()
    last: list[_Step] = [(None, 0, None)]

    def note(title: Text, done: int, total: int | None) -> None:
        last[0] = (title, int(done), total and int(total))

    def working() -> None:
        try:
            work(note)
        finally:
            ended.set()
            release(store, ticket)

    def beating() -> None:
        while not ended.wait(_BEAT_S):
            store.shelf.renew(_RUNNING, _SILENCE_S, msgspec.json.encode(last[0]), key=ticket)

    for target in (working, beating):
        Thread(target=target, daemon=True).start()


def progress(ticket: str) -> Response:
    """What reading.js asks for."""
    row = store().shelf.get(_RUNNING, ticket)
    title, rows, total = msgspec.json.decode(row.value, type=_Step) if row else (None, 0, None)
    words = t("{title}: {n:,} rows", "{title}：已处理 {n} 行", title=title, n=rows) if title else ""
    return jsonify(ended=row is None, words=words, share=rows / total if total and 0 < rows < total else None)
