"""Photos of a member, and of one of its defects."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict

from sqlalchemy import Connection

from grading.errors import InputError, Problem
from grading.fields import Declared, Kind, declared
from grading.items import CAPACITY
from grading.survey import MEMBER_MODELS
from grading.terms import MemberKind
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.edits.attachments import attachments, keep_content
from inventory.edits.single_records import stored
from inventory.edits.surveys import FUTURE, is_future
from inventory.model import schema
from inventory.queries import Row

_NO_MEMBER = Text("the building has no member {code}", "该建筑没有构件 {code}")
_NO_DEFECT = Text("this kind of member has no such defect", "此类构件没有这种残损")
_NO_PICTURE = Text("this is not a picture; attach it to the building", "该文件不是图片，请作为建筑的附件添加")


def defects_of(kind: MemberKind) -> dict[str, Declared]:
    """The readings of a kind of member that a photo can show."""
    return {
        name: field
        for name, field in declared(MEMBER_MODELS[kind]).items()
        if not (field.lasting or field.judges or field.vouches or field.kind is Kind.TEXT or field.item == CAPACITY)
        and name != "statement"
    }


def place_of(db: Connection, building: str, member: str, defect: str | None, taken_on: dt.date | None) -> Row:
    """The columns that say what a photo is of, checked."""
    if (row := stored(db, schema.members, building=building, code=member)) is None:
        raise InputError([Problem(_NO_MEMBER.format(code=member), ("member",))])
    if defect and defect not in defects_of(row["kind"]):
        raise InputError([Problem(_NO_DEFECT, ("defect",))])
    if taken_on and is_future(taken_on):
        raise InputError([Problem(FUTURE.format(date=taken_on), ("taken_on",))])
    return {"building": building, "member": member, "defect": defect or None, "taken_on": taken_on or dt.date.today()}


def attach_photo(change: ChangeSet, site: str, place: Row, name: str, data: bytes) -> None:
    """Keep a photo at a `place_of`, unless that member and defect already have it."""
    kept = keep_content(change.db, name, data)
    if not kept["media_type"].startswith("image/"):
        raise InputError([Problem(_NO_PICTURE, file=kept["name"])])
    same = {key: place[key] for key in ("building", "member", "defect")}
    if not stored(change.db, schema.attachments, sha256=kept["sha256"], **same):
        change.insert(schema.attachments, [{"site": site, **place, **kept}])


def photos_by_member(db: Connection, site: str, building: str, as_of: dt.date | None = None) -> dict[str, list[Row]]:
    """Each member's photos up to a day, the latest first."""
    found = defaultdict(list)
    photos = (each for each in attachments(db, site, building) if each["member"])
    for photo in sorted(photos, key=lambda each: each["taken_on"], reverse=True):
        if as_of is None or photo["taken_on"] <= as_of:
            found[photo["member"]].append(photo)
    return dict(found)
