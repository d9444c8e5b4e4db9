"""Serves the pages that enter a survey, show one as it was entered, and correct it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any
from uuid import uuid4

from flask import Blueprint, Response, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.fields import Declared, Record, declared
from grading.standing import Standing
from grading.survey import MEMBER_MODELS, BuildingFacts, Survey
from grading.terms import MemberKind, StructureType
from grading.validation import validate
from inventory.access.accounts import Right
from inventory.change_set import ChangeSet
from inventory.derived.timeline import standing, timelines
from inventory.edits import drafts, photos
from inventory.edits.attachments import LARGEST_BYTES
from inventory.edits.statements import defects_that_stand
from inventory.edits.submissions import OvertakenError, Submission, revisions, submit
from inventory.edits.surveys import check_is_required
from inventory.model.terms import Action
from inventory.queries import Row
from inventory.queries.plans import members_on, plan_of
from inventory.survey_files.folds import groups, kinds_that_apply
from webmap.editing import layout
from webmap.editing.answers import Move, conflict, done, placing, typed
from webmap.editing.cells import MARK, OFFERED, Cell, Reader, as_typed, cells, identity, said
from webmap.guard import LOCAL, needs
from webmap.visit import changing, db, language, t, user

blueprint = Blueprint("surveys", __name__, url_prefix="/buildings/<code:building>")

_AND = "|"
"""Joins the revision and the structure type that a form has `seen`."""


def day_of(words: str) -> dt.date:
    try:
        return dt.date.fromisoformat(words)
    except ValueError:
        abort(404)


@blueprint.get("/surveys/<day>")
def show(building: Row, day: str) -> str:
    found = revisions(db(), building["building"], day_of(day)) or abort(404)
    wanted = request.args.get("revision", type=int)
    at = next((at for at, each in enumerate(found) if each["revision"] == wanted), len(found) - 1)
    survey = validate(Survey, found[at]["body"])
    return render_template(
        "editing/survey.html",
        building=building,
        survey=survey,
        revisions=found,
        shown_revision=found[at],
        moves=list(_moves(validate(Survey, found[at - 1]["body"]), survey)) if at else [],
        filled=_filled,
        identity=identity,
    )


@blueprint.route("/new-survey", methods=["GET", "POST"])
@blueprint.route("/surveys/<day>/correct", methods=["GET", "POST"])
@needs(Right.SURVEYOR)
def enter(building: Row, day: str | None = None) -> ResponseReturnValue:
    date = day_of(day) if day else None
    if request.method == "POST":
        return _submit(building, date)
    old = (revisions(db(), building["building"], date) or abort(404))[-1] if date else None
    earlier = standing(db(), building["building"], date and date - dt.timedelta(days=1))
    last = [*_catalogued(building), *(cell for cell in (cells(earlier) if earlier else ()) if "." in cell.name)]
    texts = _offered(last)
    if old:
        own = {cell.name: as_typed(cell.value) for cell in cells(validate(Survey, old["body"]))}
        texts = own | {name: text for name, text in texts.items() if name not in own}
    else:
        texts |= {"date": str(dt.date.today()), "surveyor": "" if user() is LOCAL else user().name}
    structure = _structure(building, old["body"] if old else {})
    drawings = plan_of(db(), building["building"])
    members = list(members_on(drawings))
    facts = BuildingFacts(code=building["building"], structure=structure, storeys=building["storeys"])
    known = [text for name, text in texts.items() if name.startswith("members.") and name.endswith(".kind")]
    kinds = {kind: MEMBER_MODELS[kind] for kind in kinds_that_apply(facts, map(MemberKind, known))}
    return render_template(
        "editing/survey_form.html",
        drawings=drawings,
        members=members,
        photos=_photos(building),
        building=building,
        old=old,
        checklist=structure,
        submission=uuid4(),
        # As pairs, since `tojson` would sort the names, and with them the members.
        state=[
            [(name, text) for name, text in texts.items() if not name.startswith(("site.", "building."))],
            [(cell.name, said(cell.field, cell.value)) for cell in last if not isinstance(cell.value, Record)],
        ],
        models=dict.fromkeys(layout.models(Survey, structure)),
        member_models=kinds | MEMBER_MODELS,
        usual_kinds=len(kinds),
        groups=groups,
        held=partial(layout.held, structure=structure),
    )


def read_form(building: Row, form: dict[str, str], base: dict[str, Any]) -> tuple[Reader, dict[str, Any]]:
    """The values of a survey's form. `base` is the survey that it corrects."""
    due = _structure(building, base)
    reader = Reader(next((each for each in StructureType if each == form.get("checklist")), due))
    facts = {"site": {"code": building["site"]}, "building": {"code": building["building"]}}
    values = reader.values(Survey, form) | {name: base.get(name, known) for name, known in facts.items()}
    if "structure" in values:
        values["building"] = values["building"] | {"structure": reader.structure}
    return reader, values


def _submit(building: Row, date: dt.date | None) -> Response:
    form, code = typed(), building["building"]
    corrects: Row | None = None
    if date:
        opened = (each for each in revisions(db(), code, date) if str(each["id"]) == form.get("base"))
        corrects = next(opened, {"date": date})
    base: dict[str, Any] = (corrects or {}).get("body", {})
    due = _structure(building, base)
    reader, values = read_form(building, form, base)
    seen, _, type_seen = form.get("seen", "").partition(_AND)
    if "structure" in values and reader.structure and reader.structure is not due and type_seen != str(due):
        raise conflict(_other_type(reader.structure, due), f"{seen}{_AND}{due}")
    with placing(reader.place):
        ours = reader.validated(Survey, values)
        # To move a survey deletes it from its day.
        if date and date != ours.date and not user().may(Right.ADMIN):
            abort(403)
        try:
            with changing(Action.EDIT, f"{code} {ours.date}") as change:
                submit(change, Submission(ours, form.get("submission"), corrects, seen))
                if change.counts:  # or a queue that sends it twice would drop a later draft
                    drafts.drop(change, code, date, user().name)
                _keep_photos(change, building, form, ours.date)
                standing_defects = defects_that_stand(change, ours)
        except OvertakenError as error:
            was = validate(Survey, base) if base else None
            moves = _moves(was, validate(Survey, error.theirs["body"]), ours) if error.theirs else ()
            raise conflict(
                error.text(language()), f"{error.seen}{_AND}{type_seen}" if type_seen else error.seen, moves
            ) from None
    message = t(
        "The survey of {day} is saved, and the building graded again.",
        "已保存 {day} 的勘查记录，并重新评定了该建筑。",
        day=ours.date,
    )
    if check_is_required(db()):
        message = t("The survey of {day} is submitted for its check.", "{day} 的勘查记录已提交审核。", day=ours.date)
    if Standing.before(ours).surveyed(ours).surveyed_on is None:
        message = t(
            "The visit of {day} is kept. It has no reading, so it does not count as a survey.",
            "已保存 {day} 的记录。其中没有读数，因此不计为一次勘查。",
            day=ours.date,
        )
    if standing_defects:
        message += f"\n{standing_defects(language())}"
    return done(
        url_for("records.building", building=code),
        message if change.counts else t("Nothing had changed.", "内容没有变化。"),
    )


def _other_type(ours: StructureType, now: StructureType | None) -> str:
    return t(
        "Someone has changed this building's structure to “{now}”, and your checklist is for “{ours}”. Nothing is "
        "saved yet. Save again to keep your answers, which makes it “{ours}” again.",
        "他人已将该建筑的结构类型改为“{now}”，而您填写的是“{ours}”的检查表，因此尚未保存。"
        "再次保存将保留您填写的内容，并把结构类型改回“{ours}”。",
        ours=ours.label(language()),
        now=now.label(language()) if now else t("not known", "不详"),
    )


def _photos(building: Row) -> dict[str, Any]:
    """The photos that the form shows beside its readings, and the readings that take one."""
    earlier = [
        {"member": code, "defect": each["defect"], "day": str(each["taken_on"])}
        | {"src": url_for("editing.files.thumbnail", site=building["site"], number=each["id"])}
        for code, own in photos.photos_by_member(db(), building["site"], building["building"]).items()
        for each in own
    ]
    return {"earlier": earlier, "defects": {kind.value: list(photos.defects_of(kind)) for kind in MemberKind}}


def _keep_photos(change: ChangeSet, building: Row, form: dict[str, str], date: dt.date) -> None:
    """Each is named for the input of the reading that it shows."""
    for name, file in request.files.items(multi=True):
        entry, _, defect = name.removeprefix("photo:").rpartition(".")
        place = photos.place_of(change.db, building["building"], form.get(f"{entry}.code", ""), defect, date)
        photos.attach_photo(change, building["site"], place, file.filename or "", file.read(LARGEST_BYTES + 1))


def _structure(building: Row, body: dict[str, Any]) -> StructureType | None:
    """Whose checklist the form has: the one that the survey was entered with, else the building's."""
    known = body["building"]["structure"] if "structure" in body else building["structure"]
    return StructureType(known) if known else None


def _catalogued(building: Row) -> Iterator[Cell]:
    """The cells of the building's members, as far as the catalogue knows them without any survey."""
    members = [
        row.unexamined() for row in timelines(db(), [building["building"]])[building["building"]].members.values()
    ]
    return cells(Survey.model_construct(site=None, building=None, date=None, members=members or None))


def _filled(record: Record) -> list[tuple[Declared, Any]]:
    return [(declared(type(record))[name], value) for name, value in record if value is not None]


def _offered(known: Sequence[Cell]) -> dict[str, str]:
    """An empty entry for each member, part or storey that is known, with only what names it."""
    texts = {cell.name: OFFERED for cell in known if isinstance(cell.value, Record) and identity(cell.value)}
    for cell in known:
        if (cell.field.identifies or cell.field.name == "kind") and f"{cell.name.rpartition('.')[0]}.{MARK}" in texts:
            texts[cell.name] = as_typed(cell.value)
    return texts


def _moves(was: Survey | None, now: Survey, ours: Survey | None = None) -> Iterator[Move]:
    """The values that differ between two versions, and what a third would make of them."""
    versions = [
        {cell.name: cell for cell in (cells(each) if each else ()) if not isinstance(cell.value, Record)}
        for each in (was, now, ours)
    ]
    for name, cell in (versions[1] | versions[0]).items():
        old, new, own = (said(cell.field, each[name].value if name in each else None) for each in versions)
        if old != new and not cell.field.identifies and cell.field.name != "kind" and not (ours and own == new):
            yield cell.label, old, new, "" if own == old else own
