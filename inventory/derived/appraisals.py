"""Packs an appraisal for the store, as a row of counts and compressed findings, and reads it back."""

from __future__ import annotations

import datetime as dt
import threading
from collections import Counter
from typing import Any

import msgspec
import zstandard
from sqlalchemy import ColumnElement, Connection, select

from grading.appraisal import RULES_VERSION, Appraisal
from grading.priority import prioritise
from grading.standing import Standing
from grading.terms import Grade
from inventory.model import schema
from inventory.store.columns import to_json


class _Packer(threading.local):
    """Keeps its room from one appraisal to the next, as making that costs as much as compressing."""

    def __init__(self) -> None:
        self._encoder, self._room = msgspec.json.Encoder(), bytearray()
        self._compressor = zstandard.ZstdCompressor(level=1)

    def packed(self, appraisal: Appraisal) -> bytes:
        self._encoder.encode_into(appraisal, self._room)
        return self._compressor.compress(self._room)


_PACKER = _Packer()


def state_of(standing: Standing, appraisal: Appraisal, *, assessed: bool) -> dict[str, Any]:
    """The columns of `appraisals` and `results`. `assessed` is whether its day had a post-earthquake assessment."""
    priority, survey = prioritise(appraisal), standing.survey
    damage = appraisal.damage if assessed else None
    members = appraisal.members
    grades = Counter(member.grade for member in members)
    return {
        "building": survey.building.code,
        "date": survey.date,
        "tier": priority.tier.value,
        "grade": priority.grade,
        "verdict": appraisal.seismic.verdict,
        "damage": priority.damage,
        "complete": priority.complete,
        "extent": priority.extent,
        "surveyed_on": standing.surveyed_on,
        "examined_on": min(standing.examined.values(), default=standing.surveyed_on),
        "assessed_as": damage and damage.governing_grade,
        "assessed_in_full": damage and damage.complete,
        "assessed_after": damage and standing.shaken_on,
        "members": len(members),
        "members_complete": sum(member.complete for member in members),
        **{f"members_{grade}": grades[grade] for grade in Grade},
        "members_provisional": sum(member.provisional for member in members),
        "reasons": [list(reason) for reason in priority.reasons],
        "rules_version": RULES_VERSION,
        "member_grades": to_json(
            {each.code: [each.role, each.grade, each.complete, each.provisional] for each in members}
        ),
        "findings": _PACKER.packed(appraisal),
    }


def unpacked(findings: bytes) -> Appraisal:
    return msgspec.json.decode(zstandard.decompress(findings), type=Appraisal)


def in_force(as_of: dt.date | None = None) -> ColumnElement[bool]:
    """Picks each building's appraisal of today, or of a past day."""
    table = schema.appraisals.c
    if as_of is None:
        return table.retired_in.is_(None) & table.until.is_(None)
    return table.retired_in.is_(None) & (table.date <= as_of) & (table.until.is_(None) | (table.until > as_of))


def appraisal_of(db: Connection, building: str, as_of: dt.date | None = None) -> Appraisal | None:
    """The stored appraisal of a building, with all its findings."""
    query = select(schema.results.c.findings).join(schema.appraisals)
    findings = db.scalar(query.where(schema.appraisals.c.building == building, in_force(as_of)))
    return None if findings is None else unpacked(findings)
