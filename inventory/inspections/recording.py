"""Records one visit to a site, with the dangers that it found and its photos."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from uuid import uuid4

from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.inspections.dangers import EARLY_DEADLINE, Noted, enter, severity_of
from inventory.inspections.photos import digests, keep_photos
from inventory.inspections.plain_findings import damage_remarked, kind_told_by
from inventory.inspections.records import EARLIEST, IMPOSSIBLE_DAY, Inspection, Report, Seen, Sighting, last_day
from inventory.model import schema
from inventory.model.inspection_terms import GRAVITY, OPENS, DangerKind, DangerStep, EventKind, Harm, InspectionKind
from inventory.model.regions import holds
from inventory.queries import Row

NO_SITE = Text("there is no site with this code", "没有该编号的文物点")
NO_EVENT = Text("no saved event has this code or name", "没有该编号或名称的灾害事件")
NO_DAMAGE = Text("an inspection after a disaster says how bad the damage is", "灾后排查应填写受损程度")
BEFORE_EVENT = Text("this is before the event, on {date}", "早于灾害发生日期 {date}")
_THE_OFFICES = {"responsible": None, "deadline": None}


def record_inspection(change: ChangeSet, report: Report, *, by_warden: bool = False) -> list[str]:
    """Record a visit, unless it was recorded before. The result is the codes of the dangers that it saw.

    The damage of an exercise is made up, and opens no danger.
    """
    stated = report.inspection
    dangers = [(each.sighting.model_dump_json(), digests(each.photos)) for each in report.dangers]
    checklist = {kind.value: sound for kind, sound in sorted(report.checklist.items())}
    if change.repeats(report.id, f"{stated.model_dump_json()} {checklist} {dangers} {digests(report.photos)}"):
        return []
    event = (
        next((each for each in events_in_reach(change) if each["code"] == stated.event), None) if stated.event else None
    )
    if problems := list(_problems(change, report, event)):
        raise InputError(problems)
    kind = InspectionKind.QUICK if stated.damage else stated.kind or InspectionKind.ROUTINE
    row: Row = {name: None if value == "" else value for name, value in stated.model_dump().items()}
    row |= {"uuid": str(uuid4()), "kind": kind.value, "checklist": checklist or None}
    change.insert(schema.inspections, [row | {"by_surveyor": (stated.by_surveyor and not by_warden) or None}])
    visit = {"site": stated.site, "date": stated.date, "inspection": row["uuid"]}
    keep_photos(change, report.photos, **visit)
    if event and event["exercise"]:
        return []
    seen = [each._replace(sighting=_spelt_out(change, stated.site, each.sighting)) for each in report.dangers]
    if by_warden:
        seen = [each._replace(sighting=each.sighting.model_copy(update=_THE_OFFICES)) for each in seen]
    if not seen and (words := damage_remarked(stated.notes or "")):
        seen = [Seen(Sighting(kind=kind_told_by(words), description=words))]
    told = {each.sighting.kind for each in seen}
    seen += [Seen(Sighting(kind=kind)) for kind, sound in report.checklist.items() if not sound and kind not in told]
    sightings = with_damage([each.sighting for each in seen], stated.damage, event)
    codes = enter(
        change,
        [Noted(each, stated.site, stated.date, row["uuid"], row["inspector"], stated.event) for each in sightings],
    )
    for code, each in zip(codes, seen, strict=False):
        keep_photos(change, each.photos, **visit, danger=code, step=DangerStep.SEEN.value)
    return codes


def delete_inspection(change: ChangeSet, inspection: Row) -> None:
    """With its photos. The dangers that it saw stay in the ledger with theirs, until someone closes them."""
    photos = schema.photos.c
    its_own = (photos.site == inspection["site"]) & (photos.inspection == inspection["uuid"]) & photos.danger.is_(None)
    change.delete(schema.photos, its_own)
    change.delete(schema.inspections, schema.inspections.c.id == inspection["id"])


def events_in_reach(change: ChangeSet) -> list[Row]:
    """All but those that another region saved for itself."""
    table = schema.events.c
    found = change.db.execute(select(*table["code", "name", "date", "kind", "region", "exercise"])).mappings()
    return [dict(event) for event in found if concerns(event["kind"], event["region"], change.within)]


def concerns(kind: str, owner: str | None, within: str | None) -> bool:
    """Whether an account may know of an event that was saved in the region `owner`. An earthquake is everyone's."""
    return kind == EventKind.EARTHQUAKE or holds(owner, within) or holds(within, owner)


def with_damage(sightings: Sequence[Sighting], damage: Harm | None, event: Row | None) -> list[Sighting]:
    """The sightings, with one as grave as the damage demands: the first that was not graded, or else a new one."""
    if (least := OPENS.get(damage) if damage else None) is None:
        return list(sightings)
    if any(GRAVITY[severity_of(each)] >= GRAVITY[least] for each in sightings):
        return list(sightings)
    for place, each in enumerate(sightings):
        if each.severity is None:
            return [*sightings[:place], each.model_copy(update={"severity": least}), *sightings[place + 1 :]]
    name = event["name"] if event else ""
    words = Text("Damaged in {name}", "因{name}受损").format(name=name)("en" if name.isascii() else "zh")
    return [*sightings, Sighting(kind=DangerKind.STRUCTURE, severity=least, description=words if name else None)]


def _spelt_out(change: ChangeSet, site: str, sighting: Sighting) -> Sighting:
    """A danger that is seen again takes its blanks from the ledger, for if that was closed it is a new one."""
    if not sighting.same_as:
        return sighting
    table = schema.dangers.c
    query = select(*table["kind", "severity", "place", "description"]).where(table.site == site)
    known = change.db.execute(query.where(table.code == sighting.same_as.replace("\0", ""))).mappings().first()
    return Sighting(**{**(known or {}), **{name: each for name, each in sighting.model_dump().items() if each}})


def _problems(change: ChangeSet, report: Report, event: Row | None) -> Iterator[Problem]:
    stated: Inspection = report.inspection
    sites = schema.sites
    if not change.db.scalar(select(sites.c.id).where(sites.c.code == stated.site, reached(sites, change.within))):
        yield Problem(NO_SITE, ("site",))
    if not EARLIEST <= stated.date <= last_day():
        yield Problem(IMPOSSIBLE_DAY.format(found=stated.date), ("date",))
    if stated.event and event is None:
        yield Problem(NO_EVENT, ("event",))
    elif event and stated.date < event["date"]:
        yield Problem(BEFORE_EVENT.format(date=event["date"]), ("date",))
    if not stated.damage and (stated.event or stated.kind is InspectionKind.QUICK):
        yield Problem(NO_DAMAGE, ("damage",))
    for place, (sighting, _) in enumerate(report.dangers):
        if sighting.deadline and sighting.deadline < stated.date and not sighting.same_as:
            yield Problem(EARLY_DEADLINE.format(day=stated.date), ("dangers", place, "deadline"))
