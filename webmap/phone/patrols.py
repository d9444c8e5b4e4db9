"""The phone's one page: the sites to visit, and the form for each. All of it works without a signal once it is open."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from flask import Blueprint, Response, abort, current_app, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from inventory import queries
from inventory.access import wardens
from inventory.access.accounts import Right
from inventory.disasters import response
from inventory.disasters.events import Disaster, disasters
from inventory.inspections.ledger import dangers_of
from inventory.inspections.phone_reports import Now, record_from_phone
from inventory.inspections.rounds import Round
from inventory.model import schema
from inventory.model.inspection_terms import CHECKLIST
from inventory.model.terms import Action
from inventory.queries import Row, Selection
from inventory.store import one_of
from webmap.editing import answers
from webmap.guard import LOCAL, for_wardens, needs
from webmap.phone import plain_words, reading
from webmap.visit import PAGE_SIZE, changing, db, language, linked, selection, t, user

blueprint = Blueprint("phone", __name__, url_prefix="/phone")
blueprint.register_error_handler(answers.Refusal, answers.refused)


@blueprint.get("/")
@needs(Right.SURVEYOR)
@for_wardens
def page() -> ResponseReturnValue:
    """`site` opens that site's form. For the office's own staff, `event` and the filters say which sites are listed."""
    wanted, today = request.args.get("event"), dt.date.today()
    events = [each for each in disasters(db(), user().region) if each.in_progress(today) or each.code == wanted]
    codes = list(_listed(next((each for each in events if each.code == wanted), None)))
    if opened := request.args.get("site"):
        if (code := _opened(opened)) != opened:
            return redirect(linked(site=code))
        codes.append(code)
    sites = _described(codes, events) if codes else []
    return render_template(
        "phone/page.html", sites=sites, most=PAGE_SIZE, words=plain_words, checklist=CHECKLIST.values(), nows=Now
    )


@blueprint.post("/sites/<code:site>")
@needs(Right.SURVEYOR)
@for_wardens
def report(site: Row) -> Response:
    form = answers.typed()
    with answers.placing(reading.place_of):
        visit = reading.report_of(form, site["code"], None if user() is LOCAL else user().name)
        known = reading.known_dangers(form)
        with changing(Action.EDIT, f"{site['code']} {visit.inspection.date}") as change:
            record_from_phone(change, visit, known, by_warden=user().role is Right.WARDEN)
    return jsonify(go=url_for(".page"))


@blueprint.get("/manifest.json")
@for_wardens
def manifest() -> Response:
    icon = {"src": url_for("static", filename="phone/icon.png"), "sizes": "512x512", "type": "image/png"}
    name, home = t("Guji patrols", "古迹巡查"), url_for(".page")
    look = {"display": "standalone", "theme_color": "#1c3039", "background_color": "#f6f4ee"}
    # The sign-in page is in its scope, so that it opens inside the app.
    return jsonify(name=name, lang=language(), start_url=home, scope=f"{request.script_root}/", icons=[icon], **look)


@blueprint.get("/worker.js")
@for_wardens
def worker() -> Response:
    """From here, since a service worker serves only the addresses beside and below its own."""
    script = current_app.send_static_file("phone/worker.js")
    script.mimetype = "text/javascript"
    return script


def _listed(event: Disaster | None) -> tuple[str, ...]:
    if user().role is Right.WARDEN:
        return wardens.assigned(db(), user())
    chosen = replace(selection(), as_of=None, lost=False)
    if event is None:
        return tuple(row["site"] for row in Round(db(), chosen).rows(limit=PAGE_SIZE))
    struck = response.Response(db(), event, chosen)
    return tuple(row["site"] for row in struck.rows(struck.mask("to_go"), limit=PAGE_SIZE))


def _opened(code: str) -> str:
    """Today's code of the site that a card names."""
    found = queries.sites(db(), Selection(codes=(code,), within=user().region)) if code.isprintable() else ()
    theirs = [site["code"] for site in found if user().sees(site["code"]) and not site["lost"]]
    if not theirs:
        abort(404, t("This site is not one of yours. Ask the office.", "这处文物点不归您巡查，请联系文物部门。"))
    return str(theirs[0])


def _described(codes: list[str], events: list[Disaster]) -> list[Row]:
    """Each with its open `dangers` and the `events` that reached it. Those to inspect after an event come first."""
    chosen = Selection(codes=tuple(codes), within=user().region)
    rows = Round(db(), chosen).rows()
    sites: dict[str, Row] = {row["site"]: {**row, "dangers": [], "events": [], "to_go": None} for row in rows}
    table = schema.dangers.c
    for danger in dangers_of(db(), one_of(db(), table.site, sites) & table.checked_on.is_(None)):
        sites[danger["site"]]["dangers"].append(danger)
    first: list[str] = []
    for event in sorted(events, key=lambda each: each.code != request.args.get("event")):
        for row in response.Response(db(), event, chosen).rows():
            site = sites[row["site"]]
            site["events"].append(event)
            if not row["damage"] and not site["to_go"]:
                site["to_go"] = event
                first.append(row["site"])
    return [sites[code] for code in dict.fromkeys([*first, *sites])]
