"""The pages that write a file for another office, and that take one in."""

from __future__ import annotations

import datetime as dt
import secrets
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import msgspec
from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from inventory.access.accounts import Right
from inventory.exchange import receiving, sending
from inventory.exchange.joining import Side
from inventory.exchange.outcome import COUNT_LABELS, Received
from inventory.model.regions import gazetteer
from inventory.store import StoreError
from webmap import jobs
from webmap.editing.answers import done, typed, uploaded
from webmap.file_names import save_upload
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, db, download, language, store, t, user

blueprint = Blueprint("exchanging", __name__)

_PARCEL = "parcel"
_PREFIX = "guji-exchange-"


class _Waiting(msgspec.Struct):
    """An uploaded file, and what has been said of its conflicts."""

    name: str
    choices: dict[str, Side] = {}


@blueprint.route("/exchange", methods=["GET", "POST"])
@needs(Right.ADMIN)
def index() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("editing/exchange.html", region=gazetteer(db()).full_name(user().region))
    shelf, ticket = store().shelf, secrets.token_urlsafe(16)
    with TemporaryDirectory(prefix=_PREFIX) as folder:
        path = save_upload(uploaded()[0], Path(folder))
        shelf.add_file(ticket, path.name, path, jobs.KEPT_S)
    shelf.add(_PARCEL, ticket, user().name, msgspec.json.encode(_Waiting(path.name)), jobs.KEPT_S)
    return done(url_for(".receive", ticket=ticket))


@blueprint.post("/exchange/send")
@needs(Right.ADMIN)
def send() -> ResponseReturnValue:
    form, regions = typed(), gazetteer(db())
    changes = form.get("what") == "changes"
    try:
        region = regions.resolve(form["region"]) if form.get("region") else user().region
        with TemporaryDirectory(prefix=_PREFIX) as folder:
            path, to = Path(folder, "sent.zip"), form.get("to", "")[:100]
            sent = sending.send(store(), path, region, changes=changes, to=to, within=user().region, patience_s=10)
            data = TemporaryFile()  # noqa: SIM115 (the response closes it)
            with path.open("rb") as file:
                data.writelines(file)
    except GujiError as error:
        flash(error.text(language()), "error")
        return redirect(url_for(".index"))
    which = t("whole", "全部") if sent.is_whole else t("changes", "变更")
    place = regions.lineage(region)[-1].name if region in regions else t("Guji", "古迹")
    return download(data, f"{place}-{dt.datetime.now():%Y%m%d-%H%M}-{which}.zip")


@blueprint.route("/exchange/<ticket>", methods=["GET", "POST"])
@needs(Right.ADMIN)
def receive(ticket: str) -> ResponseReturnValue:
    row = store().shelf.get(_PARCEL, ticket)
    waiting = msgspec.json.decode(row.value, type=_Waiting) if row and row.owner == user().name else abort(404)
    if request.method == "POST":
        return _take(ticket, waiting)
    try:
        outcome = _read(ticket, waiting, dry_run=True)
    except StoreError:
        raise
    except GujiError as error:
        _dismiss(ticket)
        flash(error.text(language()), "error")
        return redirect(url_for(".index"))
    counts = {name: label for name, label in COUNT_LABELS.items() if name != "skipped" or outcome.skipped}
    shown = sorted(outcome.conflicts, key=lambda each: each.choice is not None)[:PAGE_SIZE]
    return render_template("editing/receive.html", name=waiting.name, outcome=outcome, conflicts=shown, counts=counts)


def _take(ticket: str, waiting: _Waiting) -> Response:
    """Choices are kept, for one may bring another conflict to light, and a page shows only so many."""
    form = typed()
    said = {name.removeprefix("side-"): value for name, value in form.items() if name.startswith("side-")}
    waiting.choices |= {id: Side(value) for id, value in said.items() if value in tuple(Side)}
    if (rest := form.get("rest", "")) in tuple(Side):
        waiting.choices = dict.fromkeys(form.get("open", "").split(), Side(rest)) | waiting.choices
    store().shelf.renew(_PARCEL, jobs.KEPT_S, msgspec.json.encode(waiting), key=ticket)
    store().shelf.renew("file", jobs.KEPT_S, owner=ticket)
    outcome = _read(ticket, waiting, dry_run=False)
    if outcome.unsettled:
        words = t(
            "Nothing is written yet. Conflicts left: {n:,}.",
            "尚未写入，还有 {n} 处冲突待处理。",
            n=len(outcome.unsettled),
        )
        return done(url_for(".receive", ticket=ticket), words)
    _dismiss(ticket)
    for warning in outcome.warnings[:3]:
        flash(warning(language()))
    if outcome.change_set is None:
        return done(url_for(".index"), t("Received. No record here has changed.", "已接收，本方记录没有变化。"))
    words = t(
        "Received as change set {n}, which can be undone.",
        "已接收，记为 {n} 号变更集，可以撤销。",
        n=outcome.change_set,
    )
    return done(url_for("editing.history.index"), words)


def _read(ticket: str, waiting: _Waiting, *, dry_run: bool) -> Received:
    with TemporaryDirectory(prefix=_PREFIX) as folder:
        with (path := Path(folder, waiting.name)).open("wb") as copy:
            copy.writelines(store().shelf.file(ticket, waiting.name))
        return receiving.receive(
            store(), path, user().name, waiting.choices.get, dry_run=dry_run, within=user().region, patience_s=10
        )


def _dismiss(ticket: str) -> None:
    store().shelf.drop(_PARCEL, key=ticket)
    store().shelf.drop("file", owner=ticket)
