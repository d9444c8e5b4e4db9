"""A site's patrols and their photos, and entering a patrol or a quick inspection at a desk."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from uuid import uuid4

from flask import Blueprint, Response, abort, render_template, request, url_for

from grading.errors import Problem
from grading.fields import declared
from inventory.access.accounts import Right
from inventory.disasters.events import disasters
from inventory.disasters.response import Response as Progress
from inventory.edits.single_records import stored
from inventory.inspections.ledger import dangers_of
from inventory.inspections.photos import photos_of
from inventory.inspections.recording import delete_inspection, record_inspection
from inventory.inspections.records import Inspection, Report, Seen, Sighting
from inventory.inspections.rounds import Round
from inventory.inspections.visits import inspections_of
from inventory.model import schema
from inventory.model.inspection_terms import CHECKLIST, InspectionKind
from inventory.model.terms import Action
from inventory.queries import Row, Selection
from webmap.editing import files
from webmap.editing.answers import Place, deleted, done, placing, typed
from webmap.editing.cells import Reader
from webmap.guard import needs
from webmap.patrols.sheets import photos_in
from webmap.visit import changing, db, selection, t, user

blueprint = Blueprint("visits", __name__, url_prefix="/sites/<code:site>")

MOST_DANGERS = 5
"""In one form."""
_PHOTO = "/photos/<int(max=2147483647):number>"


@blueprint.app_template_global()
def patrols_of(site: str, as_of: dt.date | None, limit: int | None = None) -> Row:
    """A site's `dangers`, its `visits` with their photos, and its place in the `round`, which a lost site has not."""
    table, day = schema.inspections.c, as_of or dt.date.max
    visits = inspections_of(db(), (table.site == site) & (table.date <= day), limit)
    photos = photos_of(db(), schema.photos.c.site == site)
    found = Round(db(), Selection(codes=(site,), as_of=as_of))
    return {
        "dangers": dangers_of(db(), schema.dangers.c.site == site, as_of),
        "visits": [
            visit | {"photos": [each for each in photos if each["inspection"] == visit["uuid"]]} for visit in visits
        ],
        "round": next(found.rows(found.sites["risk"] >= 0), None),
    }


@blueprint.get("/patrols")
def index(site: Row) -> str:
    return render_template("patrols/site.html", site=site, as_of=selection().as_of)


@blueprint.get("/new-patrol")
@needs(Right.SURVEYOR)
def blank(site: Row) -> str:
    fields, asked, today = declared(Inspection), request.args.get("event"), dt.date.today()
    known, here = disasters(db(), user().region), Selection(codes=(site["code"],))
    kinds = tuple(kind for kind in InspectionKind if kind is not InspectionKind.QUICK)
    return render_template(
        "patrols/new.html",
        site=site,
        fields=fields | {"kind": replace(fields["kind"], choices=kinds, required=True)},
        event=next((each for each in known if each.code == asked), None),
        events=[each for each in known if each.in_progress(today) and len(Progress(db(), each, here))],
        standing=[each for each in dangers_of(db(), schema.dangers.c.site == site["code"]) if not each["checked_on"]],
        slots=[
            {name: replace(field, name=f"danger-{n}-{name}") for name, field in declared(Sighting).items()}
            for n in range(MOST_DANGERS)
        ],
        submission=uuid4(),
    )


@blueprint.post("/new-patrol")
def record(site: Row) -> Response:
    form, reader, code = typed(), Reader(), site["code"]
    with placing(reader.place):
        inspection = reader.validated(Inspection, reader.values(Inspection, form) | {"site": code})
    slots = {n: seen for n in range(MOST_DANGERS) if (seen := _seen(form, f"danger-{n}-"))}
    again = [Seen(Sighting(same_as=each)) for each in request.form.getlist("again")]

    def place(problem: Problem) -> Place:
        if problem.path[:1] == ("dangers",):
            _, at, name = problem.path
            return f"danger-{list(slots)[int(at)]}-{name}", declared(Sighting)[str(name)].label
        return ("", None) if problem.file else reader.place(problem)

    checklist = {kind: form[name] == "true" for kind in CHECKLIST if form.get(name := f"check-{kind}")}
    report = Report(inspection, checklist, [*slots.values(), *again], photos_in("photos"), form.get("submission"))
    with placing(place), changing(Action.EDIT, f"{code} {inspection.date}") as change:
        found = set(record_inspection(change, report))
    said = t("The inspection is recorded.", "巡查记录已保存。")
    said += t(" Dangers in the ledger from it: {n}.", "{n} 项隐患已记入台账。", n=len(found)) * bool(found)
    if inspection.event:
        return done(url_for("patrols.disasters.show", event=inspection.event, found="to_go", _anchor="list"), said)
    return done(url_for("records.site", site=code), said)


@blueprint.post("/patrols/<code:visit>/delete")
@needs(Right.ADMIN)
def delete(site: Row, visit: str) -> Response:
    with changing(Action.DELETE, site["code"]) as change:
        delete_inspection(change, stored(change.db, schema.inspections, site=site["code"], uuid=visit) or abort(404))
    return deleted(url_for(".index", site=site["code"]), change.id)


@blueprint.get(_PHOTO)
def photo(site: Row, number: int) -> Response:
    return files.served(_photo(site, number))


@blueprint.get(f"{_PHOTO}/thumbnail")
def thumbnail(site: Row, number: int) -> Response:
    return files.served_small(_photo(site, number))


def _photo(site: Row, number: int) -> Row:
    return stored(db(), schema.photos, id=number, site=site["code"]) or abort(404)


def _seen(form: dict[str, str], prefix: str) -> Seen | None:
    reader, photos = Reader(), photos_in(f"{prefix}photos")
    texts = {name.removeprefix(prefix): text for name, text in form.items() if name.startswith(prefix) and text}
    if not texts and not photos:
        return None
    with placing(lambda problem: (prefix + (place := reader.place(problem))[0], place[1])):
        return Seen(reader.validated(Sighting, reader.values(Sighting, texts)), photos)
