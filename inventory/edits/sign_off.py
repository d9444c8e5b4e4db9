"""A second person checks a submitted survey, or sends it back. An office may require that before good news counts."""

from __future__ import annotations

import datetime as dt

from sqlalchemy import ColumnElement, Connection, select, true

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet, ConflictError
from inventory.derived.events import Signed, Surveyed
from inventory.derived.timeline import Timeline, timelines
from inventory.edits.surveys import keep_facts
from inventory.model import schema
from inventory.model.terms import SignOff
from inventory.queries import Row
from inventory.store import one_of

_NO_SURVEY = Text("The building {code} has no survey of {date}.", "建筑 {code} 没有 {date} 的勘查记录。")
_OWN = Text(
    "{who} submitted the survey of {code} on {date}, so someone else must check it.",
    "{code} {date} 的勘查由 {who} 提交，须由另一人审核。",
)
_DONE = Text("{who} has already checked this survey.", "该勘查已由 {who} 审核通过。")
_COUNTS = Text(
    "This survey already counts in full, so it cannot be sent back. Correct it instead.",
    "该勘查已全部生效，不能退回；如有错误，请直接更正。",
)
_REVISED = Text(
    "The survey has been revised since you opened it. Open it again, and read the new revision.",
    "该勘查在您打开之后已被更正。请重新打开，查看最新一版。",
)
_WHY = Text("say why it is sent back", "退回时应说明理由")
_LONGEST_REASON = 2000


def require(change: ChangeSet, wanted: bool, person: str) -> None:
    """It holds for what is submitted from now on. Once it is lifted, all that waits counts, unless it was sent back."""
    if wanted:
        change.upsert(schema.settings, [{"code": schema.CHECK_REQUIRED, "value": True}])
        return
    change.delete(schema.settings, schema.settings.c.code == schema.CHECK_REQUIRED)
    for each in waiting(change.db):
        if each["step"] is SignOff.SUBMITTED:
            timeline = timelines(change.db, [each["building"]])[each["building"]]
            _record(change, timeline, timeline.surveys[each["date"]], SignOff.WAIVED, person, None)


def sign(
    change: ChangeSet,
    building: str,
    date: dt.date,
    step: SignOff,
    person: str,
    reason: str = "",
    *,
    seen: int | None = None,
) -> None:
    """Check a survey's last revision, or send it back. `seen` is the change set of the revision that was read."""
    timeline = timelines(change.db, [building]).get(building)
    if not timeline or not (survey := timeline.surveys.get(date)):
        raise GujiError(_NO_SURVEY.format(code=building, date=date))
    if seen not in (None, survey.revised_in):
        raise ConflictError(_REVISED)
    if person in submitters(change.db, timeline, survey):
        raise GujiError(_OWN.format(who=person, code=building, date=date))
    if checked := next((each for each in timeline.signed(survey) if each.step is SignOff.CHECKED), None):
        raise GujiError(_DONE.format(who=checked.person))
    if step is SignOff.SENT_BACK and timeline.accepts(survey):
        raise GujiError(_COUNTS)
    if step is SignOff.SENT_BACK and not reason.strip():
        raise InputError([Problem(_WHY, ("reason",))])
    _record(change, timeline, survey, step, person, reason.strip()[:_LONGEST_REASON] or None)


def submitters(db: Connection, timeline: Timeline, survey: Surveyed) -> set[str]:
    """Who had a hand in it since it last passed."""
    sets = schema.change_sets.c
    unchecked = [each.revised_in for each in timeline.sorted_out()[1] if each.date == survey.date]
    return set(db.scalars(select(sets.author).where(one_of(db, sets.id, [survey.revised_in, *unchecked]))))


def last_word(timeline: Timeline, survey: Surveyed, as_of: dt.date | None = None) -> Signed | None:
    return next((each for each in reversed(timeline.signed(survey)) if each.date <= (as_of or each.date)), None)


def waiting(db: Connection, where: ColumnElement[bool] | None = None) -> list[Row]:
    """The surveys that have not passed their check, the longest waiting first. `where` is a condition on `surveys`."""
    table, sets, named = schema.surveys, schema.change_sets, schema.buildings
    later, back = table.alias(), schema.sign_offs.alias()
    revised = select(later.c.id).filter_by(building=table.c.building, date=table.c.date)
    query = (
        select(*table.c["building", "date", "revision", "created_in"], sets.c.author, sets.c.at, named.c.tier)
        .add_columns(named.c.name.label("building_name"), schema.sites.c.name.label("site_name"))
        .add_columns(*back.c["person", "reason"])
        .join_from(table, sets, sets.c.id == table.c.created_in)
        .join(named, named.c.code == table.c.building)
        .join(schema.sites, schema.sites.c.code == named.c.site)
        .outerjoin(back, schema.signs(back))
        .where(table.c.needs_check.is_not(None), ~schema.is_accepted(), true() if where is None else where)
        .where(~revised.where(later.c.revision > table.c.revision).exists())
        .order_by(table.c.id, back.c.id)
    )
    rows = db.execute(query).mappings()
    steps = {False: SignOff.SUBMITTED, True: SignOff.SENT_BACK}
    return list({(row["building"], row["date"]): {**row, "step": steps[bool(row["person"])]} for row in rows}.values())


def _record(
    change: ChangeSet, timeline: Timeline, survey: Surveyed, step: SignOff, person: str, reason: str | None
) -> None:
    if step is not SignOff.SENT_BACK and not timeline.accepts(survey):
        members = dict(timeline.members)
        timeline.take_checked(
            survey, next((each for each in timeline.sorted_out()[0] if each.date == survey.date), None)
        )
        keep_facts(change, timeline, members, survey.survey.site)
    row = {"building": timeline.building.code, "survey": survey.date, "revision": survey.revision, "step": step.value}
    change.insert(
        schema.sign_offs, [row | {"date": max(dt.date.today(), survey.date), "person": person, "reason": reason}]
    )
