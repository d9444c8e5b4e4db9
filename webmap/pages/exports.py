"""Serves a list as a file, with the filters of its page. A browser waits for a long one on a page of its own."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from grading.text import Language, Text, joined
from inventory import queries
from inventory.change_set.cache import revision
from inventory.exports import What, export, suffixes
from inventory.imports import Progress
from inventory.model.grouping import Grouping
from inventory.model.regions import gazetteer
from inventory.queries.filter_words import described
from inventory.store import Store
from webmap import jobs
from webmap.visit import db, download, language, linked, selection, store, user

blueprint = Blueprint("exports", __name__)

LONG_SITES = 20_000

_STEPS = ("progress", "download")
_EXPORT = "export"
_STOPPED = Text("The export stopped before its end. Please try again.", "导出未能完成，请重试。")


@blueprint.get("/export/<what>.<suffix>")
def file(what: str, suffix: str) -> ResponseReturnValue:
    if what not in list(What) or f".{suffix}" not in suffixes(What(what)) or suffix == "shp":
        abort(404)
    chosen = selection()
    by = next((each for each in Grouping if each == request.args.get("by")), Grouping.PROVINCE)
    write = partial(export, selection=chosen, what=What(what), language=language(), by=by)
    place = gazetteer(db()).full_name(chosen.region or chosen.within)
    # A CSV file or a Shapefile has nowhere else to say what it is of.
    filters = joined(described(db(), replace(chosen, region=None, within=None)))(language())[:40]
    stem = f"{place} {What(what).label(language())} {chosen.as_of or dt.date.today()} {filters}"
    name = f"{stem.rstrip()}.{suffix}"
    is_page = request.accept_mimetypes.best == "text/html" and what != What.SUMMARY
    if "job" in request.args or (is_page and len(queries.pick(db(), chosen)) > LONG_SITES):
        return _in_background(write, name)
    # The response closes it.
    out = TemporaryFile()  # noqa: SIM115
    write(db(), out=out, suffix=f".{suffix}")
    return download(out, name)


def _in_background(write: Callable[..., int], name: str) -> ResponseReturnValue:
    """The same list of the same catalogue is the same job, so asking for it again finds it, running or done."""
    asked = [pair for pair in request.args.items(multi=True) if pair[0] not in ("job", "step")]
    about = (user().name, user().region, request.path, asked, name)
    version = request.args.get("job") or str(revision(db())[0])
    ticket, shelf = hashlib.sha256(repr((about, version)).encode()).hexdigest(), store().shelf
    if request.args.get("step") == "progress":
        return jobs.progress(ticket)
    is_running, ended = jobs.is_running(store(), ticket), shelf.get(_EXPORT, ticket)
    if ended and ended.value:
        shelf.drop(_EXPORT, key=ticket)
        abort(400, ended.value.decode())
    if ended and request.args.get("step") == "download":
        out = TemporaryFile()  # noqa: SIM115
        out.writelines(shelf.file(ticket, ""))
        return download(out, name)
    if not ended and not is_running and jobs.claim(store(), ticket):
        jobs.run(store(), ticket, partial(_work, store(), ticket, write, Path(name).suffix, language()))
    links = {step: linked(job=version, step=step) for step in _STEPS}
    return render_template("pages/exporting.html", name=name, is_ready=bool(ended), page=linked(job=version), **links)


def _work(
    store: Store, ticket: str, write: Callable[..., int], suffix: str, language: Language, note: Progress
) -> None:
    """It ends by shelving the cause of its failure, which is empty if there was none."""
    failure = _STOPPED(language)
    try:
        with TemporaryDirectory() as folder, store.read() as db:
            path, title = Path(folder, f"list{suffix}"), Text("Writing", "正在写入")
            write(db, out=path, progress=lambda rows: note(title, rows, None))
            store.shelf.drop("file", owner=ticket)
            store.shelf.add_file(ticket, "", path, 2 * jobs.KEPT_S)
        failure = ""
    except GujiError as error:
        failure = error.text(language)
    finally:
        store.shelf.add(_EXPORT, ticket, "", failure.encode(), jobs.KEPT_S)
