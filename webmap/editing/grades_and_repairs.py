"""Serves the forms that confirm a provisional grade or the list of main members, and that record a repair."""

from __future__ import annotations

from collections import defaultdict

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection

from grading.errors import InputError, Problem
from grading.fields import Declared, declared
from grading.findings import Finding
from grading.standing import Part
from grading.survey import MEMBER_MODELS
from grading.terms import Grade
from grading.text import Text
from inventory import queries
from inventory.access.accounts import Right
from inventory.derived.appraisals import appraisal_of
from inventory.derived.timeline import timelines
from inventory.edits import amendments
from inventory.edits.repairs import record_repair
from inventory.edits.single_records import stored
from inventory.model import schema
from inventory.model.records import Repair
from inventory.model.terms import Action
from inventory.queries import Row, Selection
from webmap.editing.answers import conflict, done, placing, typed
from webmap.editing.cells import Reader
from webmap.guard import needs
from webmap.visit import changing, db, t

blueprint = Blueprint("works", __name__, url_prefix="/buildings/<code:building>")

_NO_GRADE = Text("Choose a grade for at least one item.", "请至少为一个项目选定等级。")
_NOTHING = Text("Tick what was repaired: at least one member or part.", "请勾选修缮范围：至少一个构件或部位。")


@blueprint.route("/members/<code:member>/confirm", methods=["GET", "POST"])
@needs(Right.SURVEYOR)
def confirm(building: Row, member: str) -> ResponseReturnValue:
    code = building["building"]
    if request.method != "POST":
        items, seen = _provisional(db(), code, member)
        return render_template("editing/confirm.html", building=building, member=member, items=items, seen=seen)
    form = typed()
    with changing(Action.EDIT, f"{code} {member}") as change:
        items, seen = _provisional(change.db, code, member)
        if form.get("seen") != seen:
            description = t(
                "This member's readings or grades have changed since you opened this page, so nothing was saved. "
                "Reload it to see them.",
                "打开本页之后，该构件的读数或等级已有变化，因此尚未保存。请刷新页面查看。",
            )
            raise conflict(description, form.get("seen"))
        labels = {field.name: field.label for field in items}
        with placing(lambda problem: (name := str(problem.path[-1]) if problem.path else "", labels.get(name))):
            grades = {name: Grade(form[name]) for name in labels if form.get(name) in list(Grade)}
            if not grades:
                raise InputError([Problem(_NO_GRADE)])
            amendments.confirm(change, code, member, grades, form.get("grade_reason"))
    address = url_for("records.building", building=code)
    return done(address, t("The grade of {member} is confirmed.", "已确认构件 {member} 的等级。", member=member))


def _provisional(db: Connection, building: str, member: str) -> tuple[dict[Declared, list[Finding]], str]:
    """The fields that would settle a member's provisional findings, and a version that changes with those."""
    appraisal = appraisal_of(db, building)
    result = next((each for each in appraisal.members if each.code == member), None) if appraisal else None
    if result is None:
        abort(404)
    picks = {field.judges: field for field in declared(MEMBER_MODELS[result.kind]).values() if field.judges}
    items = defaultdict(list)
    for finding in result.findings:
        if finding.provisional and finding.check.item in picks:
            items[picks[finding.check.item]].append(finding)
    return items, str([(field.name, [each.value for each in findings]) for field, findings in items.items()])


@blueprint.post("/members-listed")
@needs(Right.SURVEYOR)
def listing(building: Row) -> ResponseReturnValue:
    code = building["building"]
    with changing(Action.EDIT, code) as change:
        if (seen := typed().get("seen")) != str(len(timelines(change.db, [code])[code].members)):
            description = t(
                "Its members have changed since you opened this page, so nothing was saved. Reload it to see them.",
                "打开本页之后，构件已有增减，因此尚未保存。请刷新页面查看。",
            )
            raise conflict(description, seen)
        amendments.confirm_listing(change, code)
    message = t("Recorded: every main member is listed.", "已确认主要构件全部列出。")
    return done(url_for("records.building", building=code), message)


@blueprint.route("/new-repair", methods=["GET", "POST"])
@blueprint.route("/repairs/<int(max=2147483647):number>/correct", methods=["GET", "POST"])
@needs(Right.SURVEYOR)
def repair(building: Row, number: int | None = None) -> ResponseReturnValue:
    code = building["building"]
    old = None if number is None else stored(db(), schema.repairs, id=number, building=code) or abort(404)
    if request.method != "POST":
        members = list(queries.members(db(), Selection(buildings=(code,))))
        return render_template(
            "editing/repair.html", building=building, members=members, fields=declared(Repair), parts=Part, old=old
        )
    if old and typed().get("seen") != str(old["changed_in"]):
        description = t(
            "Someone else has just corrected this repair, so nothing was saved. Save again to replace theirs.",
            "他人刚刚更正了这条修缮记录，因此尚未保存。再次保存将以您的内容为准。",
        )
        raise conflict(description, old["changed_in"])
    reader, picked = Reader(), request.form.getlist("member")
    with placing(reader.place):
        repair = reader.validated(Repair, reader.values(Repair, typed()) | {"building": code})
        if not (picked or repair.members or any(getattr(repair, part) for part in Part)):
            raise InputError([Problem(_NOTHING)])
        with changing(Action.EDIT, f"{code} {repair.date}") as change:
            record_repair(change, repair, picked, old)
    message = t(
        "The repair is recorded. What it covers counts as not examined until the next survey.",
        "已登记修缮。所修部位在下次勘查之前按未勘查对待。",
    )
    return done(url_for("records.building", building=code), message)
