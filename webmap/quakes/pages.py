"""The routes. In each, `event` is a saved event's code, or `new` for the earthquake that the address describes."""

from __future__ import annotations

import datetime as dt
import re
from contextlib import AbstractContextManager
from dataclasses import replace
from tempfile import TemporaryFile
from typing import Any
from uuid import uuid4

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.errors import GujiError
from grading.shaking import Zone
from grading.text import Text
from inventory.access.accounts import Right
from inventory.change_set import ChangeSet, ConflictError
from inventory.derived.quake_sources import Epicentre, Source, shaking_of
from inventory.earthquakes import events, listings
from inventory.earthquakes.degrees import roman, tenths
from inventory.earthquakes.events import Event
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.inspections import ORDER_RULE, Inspections, Status
from inventory.edits.transaction import writing
from inventory.exports import write_workbook
from inventory.model.terms import Action
from inventory.queries import Selection
from inventory.queries.filter_words import parse
from inventory.store import StoreError
from webmap.guard import needs
from webmap.maps.embedding import window
from webmap.quakes import drafts
from webmap.quakes.drawing import DEGREE_TONES, drawing, marks
from webmap.visit import PAGE_SIZE, db, download, language, page_number, paging, store, t, user

blueprint = Blueprint("quakes", __name__, url_prefix="/quakes")

NEW = "new"
_EVENTS_A_PAGE = 20
_OVERTAKEN = Text(
    "Someone else has changed this event, which is now “{name}” of {date}. Nothing was saved. "
    "Save again to put what the form shows in its place.",
    "他人已修改该事件，现为“{name}”（{date}）。本次修改未保存；再次保存即以表单中的内容为准。",
)


@blueprint.context_processor
def _words() -> dict[str, Any]:
    return {
        "DEGREE_TONES": DEGREE_TONES,
        "FIELDS": drafts.FIELDS,
        "Status": Status,
        "Zone": Zone,
        "listings": listings,
        "roman": roman,
        "shaking_of": shaking_of,
        "tenths": tenths,
    }


@blueprint.get("")
def index() -> str:
    total, page = events.count_events(db()), page_number()
    saved = events.saved_events(db(), limit=_EVENTS_A_PAGE, offset=(page - 1) * _EVENTS_A_PAGE)
    rows = [(event, _inspections(event.source, event)) for event in saved]
    return render_template("quakes/index.html", rows=rows, **paging(total, _EVENTS_A_PAGE))


@blueprint.get("/<event>")
def show(event: str) -> ResponseReturnValue:
    try:
        source, saved = _subject(event)
    except GujiError as error:
        return _refused(error)
    return _page(source, saved)


@blueprint.get("/<event>/sites")
def sites(event: str) -> dict[str, Any]:
    return {"rows": marks(_asked(event).impact, window())}


@blueprint.get("/<event>/list.xlsx")
def listing(event: str) -> Response:
    inspections = _asked(event)
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_workbook(out, listings.sheets(inspections, inspections.places(_status())), language())
    return download(out, _file_name(inspections, t("inspection list", "震后排查清单")))


@blueprint.get("/<event>/survey.xlsx")
def forms(event: str) -> Response:
    inspections = _asked(event)
    out = TemporaryFile()  # noqa: SIM115
    listings.write_forms(out, inspections, language())
    return download(out, _file_name(inspections, t("survey workbook", "震后勘查表")))


@blueprint.post("/upload")
def upload() -> ResponseReturnValue:
    try:
        return redirect(url_for(".show", event=NEW, upload=drafts.uploaded(), revise=request.args.get("revise")), 303)
    except GujiError as error:
        return _refused(error)


@blueprint.post("/<event>")
def save(event: str) -> ResponseReturnValue:
    """A new event, a saved one's new name or date, or its new source."""
    source, saved = _subject(event)
    if source is None:
        abort(404)
    name, old = request.form.get("name", ""), saved or _revised()
    if old:
        _check_own(old)
        old = replace(old, changed_in=request.form.get("seen", old.changed_in, type=int))
    try:
        with _writing(Action.EDIT, name[: events.LONGEST_NAME]) as change:
            if change.repeats(request.form.get("submission"), f"{request.full_path} {sorted(request.form.items())}"):
                code = events.find_event(change.db, name).code
            else:
                exercise, region = "exercise" in request.form, user().region
                code = events.save_event(
                    change, name, _date(), source, revising=old, exercise=exercise, region=region
                ).code
    except ConflictError:
        now = _saved(old.code if old else event)
        return _page(source, saved, _OVERTAKEN.format(name=now.name, date=now.date)(language())), 409
    except GujiError as error:
        return _refused(error, source, saved)
    flash(t("The event is saved.", "地震事件已保存。"))
    return redirect(url_for(".show", event=code), 303)


@blueprint.post("/<event>/delete")
@needs(Right.ADMIN)
def delete(event: str) -> ResponseReturnValue:
    _check_own(found := _saved(event))
    with _writing(Action.DELETE, found.name) as change:
        events.delete_event(change, found)
    flash(
        t(
            "{name} is deleted. The surveys made after it stay.",
            "“{name}”已删除，震后的勘查记录仍保留。",
            name=found.name,
        )
    )
    return redirect(url_for(".index"), 303)


def _page(source: Source | None, saved: Event | None, error: str = "") -> str:
    values: dict[str, Any] = {"source": source, "event": saved, "revised": _revised(), "error": error}
    values["submission"] = uuid4()
    if source:
        inspections, page = _inspections(source, saved), page_number()
        places = inspections.places(_status())
        values |= {
            "impact": inspections.impact,
            "inspections": inspections,
            "selection": inspections.impact.selection,
            "status": _status(),
            "rows": list(inspections.rows(places[(page - 1) * PAGE_SIZE :][:PAGE_SIZE])),
            **paging(len(places)),
            "rule": ORDER_RULE,
            "drawing": drawing(source),
        }
    if saved:
        values["is_own"] = user().may(Right.SURVEYOR) and _is_own(saved)
        values["typed"] = (
            {name: getattr(source, name) for name in drafts.FIELDS} if isinstance(source, Epicentre) else {}
        )
    return render_template("quakes/event.html" if saved else "quakes/new.html", **values)


def _refused(error: GujiError, source: Source | None = None, saved: Event | None = None) -> ResponseReturnValue:
    """The page again, with what was typed and what is wrong with it."""
    if isinstance(error, StoreError):
        raise error
    return _page(source, saved, _without_flags(error.text(language()))), 400


def _without_flags(words: str) -> str:
    """A reader's message, with the command line's options called as this page calls them."""
    words = re.sub(" ?--crs ?", t(" [Coordinate system] ", "“坐标系”一栏"), words).strip()
    return re.sub(r"[;；][^;；]*--encoding.*", t("; save the file again as UTF-8", "；请将文件另存为 UTF-8"), words)


def _subject(event: str) -> tuple[Source | None, Event | None]:
    if event == NEW:
        return drafts.asked(), None
    saved = _saved(event)
    return saved.source, saved


def _asked(event: str) -> Inspections:
    source, saved = _subject(event)
    return _inspections(source or abort(404), saved)


def _inspections(source: Source, saved: Event | None) -> Inspections:
    return Inspections(Impact(db(), source, _selection(), resident=True), saved)


def _selection() -> Selection:
    return parse(db(), {name: request.args.getlist(name) for name in ("region", "level")}, within=user().region)


def _status() -> Status | None:
    return next((each for each in Status if each == request.args.get("status")), None)


def _saved(code: str) -> Event:
    return events.event_called(db(), code) or abort(404)


def _revised() -> Event | None:
    """The saved event whose source the new one is to replace."""
    return _saved(code) if (code := request.args.get("revise")) else None


def _is_own(event: Event) -> bool:
    """Not by where it shook sites, which would tell an account of sites outside its region."""
    return user().region is None or events.saved_by(db(), event) == user().name


def _check_own(event: Event) -> None:
    if not _is_own(event):
        cause = t(
            "An account that is limited to a region may alter or delete only the events that it saved.",
            "限定辖区的账户只能修改或删除自己保存的地震事件。",
        )
        abort(403, cause)


def _writing(action: Action, source: str) -> AbstractContextManager[ChangeSet]:
    """Not `visit.changing`: an event belongs to no region, and `_check_own` says who may alter it."""
    return writing(store(), action, user().name, source=source.replace("\0", ""), patience_s=10)


def _file_name(inspections: Inspections, what: str) -> str:
    return f"{inspections.event.name if inspections.event else dt.date.today()} {what}.xlsx"


def _date() -> dt.date:
    try:
        return dt.date.fromisoformat(request.form.get("date", ""))
    except ValueError:
        raise GujiError(events.NO_DATE) from None
