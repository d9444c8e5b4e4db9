"""Records what a phone sends: a visit, and what has become of the dangers that were open at the site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from grading.terms import Severity
from grading.text import Choice
from inventory.change_set import ChangeSet
from inventory.inspections.dangers import move_danger
from inventory.inspections.ledger import dangers_of
from inventory.inspections.photos import digests
from inventory.inspections.recording import record_inspection
from inventory.inspections.records import Move, Photo, Report, Seen, Sighting
from inventory.model import schema
from inventory.model.inspection_terms import DangerStep

_GRAVER = {Severity.GENERAL: Severity.SERIOUS, Severity.SERIOUS: Severity.URGENT, Severity.URGENT: Severity.URGENT}


class Now(Choice):
    """How a known danger looks today."""

    STILL = "still", "The same", "还那样"
    WORSE = "worse", "Worse", "更严重了"
    MENDED = "mended", "Mended", "修好了"


class LookedAgain(NamedTuple):
    now: Now
    photos: Sequence[Photo] = ()


def record_from_phone(change: ChangeSet, report: Report, known: Mapping[str, LookedAgain], *, by_warden: bool) -> None:
    """Record it all once, as of its own day. The ledger may have moved on while it waited for a signal.

    A danger that has since been closed is not mended again, and one that is still there is opened anew.
    An item of the checklist is not in order while a danger of its kind is open and not said to be mended.
    """
    stated = report.inspection
    visit = stated.model_dump_json(exclude={"site"})  # Its code may change between two sendings.
    said = [(each.sighting.model_dump_json(), digests(each.photos)) for each in report.dangers]
    again = [(code, each.now.value, digests(each.photos)) for code, each in sorted(known.items())]
    if change.repeats(report.id, f"{visit} {said} {again} {digests(report.photos)}"):
        return
    seen, photos, checklist = list(report.dangers), list(report.photos), dict(report.checklist)
    ledger = {row["id"]: row for row in dangers_of(change.db, schema.dangers.c.site == stated.site)}
    for code, (now, pictures) in known.items():
        danger = ledger.get(code)
        if danger and now is not Now.MENDED:
            severity = _GRAVER[danger["severity"]] if now is Now.WORSE else danger["severity"]
            same = {name: danger[name] for name in ("kind", "place", "description")}
            seen.append(Seen(Sighting(**same, severity=severity, same_as=code), pictures))
        elif danger and not danger["checked_on"]:
            # Before the sightings, so that one of them can still say that it is not.
            mending = Move(step=DangerStep.MENDED, date=stated.date, person=stated.inspector)
            move_danger(change, code, mending, pictures, by_warden=True)
        else:
            photos += pictures
    standing = dangers_of(change.db, schema.dangers.c.site == stated.site)
    unsound = {row["kind"] for row in standing if not row["checked_on"] and not row["mended_on"]}
    unsound |= {each.sighting.kind for each in seen}
    checklist = {kind: sound for kind, sound in checklist.items() if not sound or kind not in unsound}
    whole = replace(report, dangers=seen, photos=photos, checklist=checklist, id=None)
    record_inspection(change, whole, by_warden=by_warden)
