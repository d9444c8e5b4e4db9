"""Serves drafts, the check of a survey by a second person, and the list of what waits for one."""

from __future__ import annotations

import datetime as dt
from typing import Any

import msgspec
from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for

from inventory.access.accounts import Right
from inventory.access.region_limit import reached
from inventory.derived.timeline import timelines
from inventory.edits import drafts, sign_off
from inventory.edits.surveys import check_is_required
from inventory.model import schema
from inventory.model.terms import Action, SignOff
from inventory.queries import Row
from webmap.editing.answers import done, placing, typed
from webmap.editing.surveys import day_of
from webmap.guard import needs
from webmap.visit import PAGE_SIZE, changing, db, page_number, paging, t, user

blueprint = Blueprint("sign_off", __name__)

_STEPS = (SignOff.CHECKED, SignOff.SENT_BACK)


class _Draft(msgspec.Struct):
    """What differs from the form as it came, as survey.js keeps it. `at` is by the device's clock."""

    edits: list[tuple[str, str | None]]
    base: str
    checklist: str
    at: int


@blueprint.get("/sign-off")
def index() -> str:
    found = sign_off.waiting(db(), reached(schema.surveys, user().region))
    return render_template(
        "sign_off/index.html",
        waiting=found[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE],
        paging=paging(len(found)),
        drafts=drafts.drafts_of(db(), user().name, user().region),
    )


@blueprint.post("/sign-off")
@needs(Right.ADMIN, everywhere=True)
def require() -> Response:
    with changing(Action.SIGN_OFF) as change:
        sign_off.require(change, wanted := bool(request.form.get("required")), user().name)
    said = t("New surveys now need a second person's check.", "此后提交的勘查须经另一人审核。")
    return done(url_for(".index"), said if wanted else t("The check is no longer required.", "已取消审核要求。"))


@blueprint.post("/buildings/<code:building>/surveys/<day>/sign")
def sign(building: Row, day: str) -> Response:
    form, code, date = typed(), building["building"], day_of(day)
    step = next((each for each in _STEPS if each == form.get("step")), None) or abort(400)
    seen = request.form.get("seen", 0, type=int)
    with placing(lambda _: ("reason", None)), changing(Action.SIGN_OFF, f"{code} {date}") as change:
        sign_off.sign(change, code, date, step, user().name, form.get("reason", ""), seen=seen)
    said = t("The survey of {day}: {step}.", "{day} 的勘查：{step}。", day=date, step=step.label)
    return done(url_for("records.building", building=code), said)


@blueprint.post("/buildings/<code:building>/draft")
def draft(building: Row) -> Response:
    """Keeps a draft, or without one discards it."""
    form, code = typed(), building["building"]
    corrects = day_of(form["corrects"]) if form.get("corrects") else None
    with changing(Action.DRAFT, code) as change:
        if not form.get("draft"):
            drafts.drop(change, code, corrects, user().name)
        else:
            try:
                body = msgspec.to_builtins(msgspec.json.decode(form["draft"], type=_Draft))
            except msgspec.DecodeError:
                abort(400)
            drafts.keep(change, code, corrects, user().name, body)
    return jsonify(kept=True)


@blueprint.app_template_global()
def checks_are_required() -> bool:
    return check_is_required(db())


@blueprint.app_template_global()
def kept_draft(building: str, corrects: dt.date | None = None) -> Any:
    return drafts.draft_of(db(), building, corrects, user().name)


@blueprint.app_template_global()
def sign_offs(building: str, as_of: dt.date | None = None) -> dict[dt.date, Row]:
    """Where each survey stands, or stood on a day. One that needs no check and has had none has no `step`."""
    timeline, found = timelines(db(), [building])[building], {}
    for date, survey in sorted(timeline.surveys.items()):
        if date <= (as_of or date):
            word, counts = sign_off.last_word(timeline, survey, as_of), timeline.accepts(survey, as_of or dt.date.max)
            step = word.step if word else None if counts else SignOff.SUBMITTED
            found[date] = {"date": date, "step": step, "word": word, "counts": counts, "seen": survey.revised_in}
    return found


@blueprint.app_template_global()
def has_submitted(building: str, date: dt.date) -> bool:
    timeline = timelines(db(), [building])[building]
    return user().name in sign_off.submitters(db(), timeline, timeline.surveys[date])
