"""Serves the invented sample beside a catalogue, from a file of its own, so that the two never mix."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from threading import Lock
from typing import Any

from flask import Flask
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from inventory.change_set.history import count_change_sets
from inventory.model.open_and_upgrade import open_store
from webmap.app import create_app

PREFIX = "/sample"


def offer_sample(app: Flask, path: Path) -> None:
    """Mount the sample under `PREFIX`. It is loaded when it is first asked for, and has no accounts."""
    made: list[Flask] = []
    lock = Lock()

    def sample(environ: Any, start_response: Any) -> Iterable[bytes]:
        with lock:
            if not made:
                made.append(_sample_app(path))
        return made[0](environ, start_response)

    app.config["SAMPLE_AT"] = f"{PREFIX}/"
    app.wsgi_app = DispatcherMiddleware(app.wsgi_app, {PREFIX: sample})  # type: ignore[method-assign]


def _sample_app(path: Path) -> Flask:
    from inventory.sample import load_sample

    store = open_store(path, create=True)
    with store.read() as db:
        is_new = not count_change_sets(db)
    if is_new:
        load_sample(store)
    app = create_app(store)
    app.config["IS_SAMPLE"] = True
    return app
