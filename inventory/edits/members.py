"""Adds, changes, renames and removes many members of a building at once."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, select

from grading.errors import InputError, Problem
from grading.fields import declared
from grading.members import Member, with_sizes
from grading.survey import MEMBER_MODELS
from grading.text import Text, joined
from grading.validation import validate
from inventory.change_set import ChangeSet
from inventory.edits import single_records
from inventory.edits.amendments import resizing
from inventory.model import schema
from inventory.store import one_of

SIZES = ("length_mm", "span_mm", "diameter_mm", "width_mm", "depth_mm")
MOST = 2000

_SEPARATORS = re.compile(r"[,，、;；\n\t]")
_UNKNOWN = Text("the building has no member {codes}", "该建筑没有构件 {codes}")
_TAKEN = Text("{codes} would be the code of two members", "{codes} 将与其他构件重号")
_DRAFTED = Text(
    "a draft of {codes} knows the members by their present codes; have it submitted or discarded first",
    "{codes} 的草稿仍使用现有的构件编号，请先提交或放弃该草稿",
)
_WAS_USED = Text(
    "past surveys have {codes} as another member, since deleted", "{codes} 是以往勘查中另一个已删除构件的编号"
)
_SURVEYED = Text(
    "a survey has {codes}, and only an administrator may remove such a member",
    "{codes} 已有勘查记录，只有管理员可以删除",
)
_NO_SUCH_SIZE = Text("none of the chosen members has this size", "所选构件都没有这项尺寸")
_TOO_MANY = Text("give from 1 to {most} codes", "应填 1～{most} 个编号").format(most=MOST)


def rows_of(db: Connection, building: str) -> dict[str, dict[str, Any]]:
    query = select(schema.members).filter_by(building=building).order_by(schema.members.c.id)
    return {row["code"]: dict(row) for row in db.execute(query).mappings()}


def surveyed_codes(db: Connection, building: str) -> set[str]:
    """Of the members that any revision of any survey lists."""
    bodies = db.scalars(select(schema.surveys.c.body).filter_by(building=building))
    return {member["code"] for body in bodies for member in body.get("members", ())}


def codes_in(words: str) -> list[str]:
    """The codes of a list as people type it, with its ranges written out.

    >>> codes_in("Z08..Z10，L1")
    ['Z08', 'Z09', 'Z10', 'L1']
    """
    codes: list[str] = []
    for piece in filter(None, map(str.strip, _SEPARATORS.split(words))):
        if run := re.fullmatch(r"(.*?)([0-9]{1,6})\s*(?:\.\.|[~～])\s*(?:\1)?([0-9]{1,6})", piece):
            numbers = range(int(run[2]), int(run[3]) + 1)
            if not 0 < len(numbers) <= MOST:
                raise InputError([Problem(_TOO_MANY, ("code",))])
            codes += (f"{run[1]}{number:0{len(run[2])}}" for number in numbers)
        else:
            codes.append(piece)
        if len(codes) > MOST:
            break
    if not 0 < len(codes) <= MOST:
        raise InputError([Problem(_TOO_MANY, ("code",))])
    return codes


def add(change: ChangeSet, building: str, codes: Sequence[str], facts: Mapping[str, Any]) -> None:
    """Add members of one kind, role and name. They have no place on the plan."""
    _insert(change, building, [{"code": code} for code in codes], facts)


def add_beside(change: ChangeSet, building: str, codes: Collection[str], prefix: str, facts: Mapping[str, Any]) -> None:
    """Add a member at the place of each of these, such as a tie under each beam. They get a drawing of their own."""
    places = [
        {"code": f"{prefix}-{row['code']}", "slot": row["slot"], "drawing": f"{row['drawing'] or ''} {prefix}".strip()}
        for row in _chosen(change, building, codes)
    ]
    _insert(change, building, places, facts)


def describe(change: ChangeSet, building: str, codes: Collection[str], facts: Mapping[str, Any]) -> None:
    """Give members a role, a name or sizes. Each takes the sizes that its kind has."""
    rows, changes = _chosen(change, building, codes), {}
    known = {name for row in rows for name in declared(MEMBER_MODELS[row["kind"]])}
    if strange := [name for name in facts if name not in known]:
        raise InputError(Problem(_NO_SUCH_SIZE, (name,)) for name in strange)
    for row in rows:
        model = MEMBER_MODELS[row["kind"]]
        given = {name: value for name, value in facts.items() if name in declared(model)}
        sizes = with_sizes(row["sizes"] or {}, {name: given[name] for name in SIZES if name in given})
        member = validate(model, {name: row[name] for name in ("code", "kind", "role", "name")} | given | sizes)
        changes[row["id"]] = {"role": member.role, "name": member.name, "sizes": sizes or None}
    with resizing(change, building):
        change.update(schema.members, changes)


def rename(change: ChangeSet, building: str, codes: Mapping[str, str]) -> None:
    """Change members' codes, in their surveys, repairs and photos too, so that each keeps its readings and history."""
    rows = rows_of(change.db, building)
    new = {
        row["code"]: validate(Member, {"code": codes[row["code"]], "kind": row["kind"]}).code
        for row in _chosen(change, building, codes)
    }
    new = {old: code for old, code in new.items() if old != code}
    _refuse(_TAKEN, [code for code, n in Counter(new.get(old, old) for old in rows).items() if n > 1])
    _refuse(_WAS_USED, sorted(surveyed_codes(change.db, building).intersection(new.values()) - rows.keys()))
    drafting = change.db.scalars(select(schema.drafts.c.person).filter_by(building=building).distinct()).all()
    _refuse(_DRAFTED, drafting if new else ())
    if not new.keys().isdisjoint(new.values()):
        # Two members may swap codes, and the store checks each row as it is written.
        change.update(schema.members, {rows[old]["id"]: {"code": rows[old]["uuid"]} for old in new})
    change.update(schema.members, {rows[old]["id"]: {"code": code} for old, code in new.items()})
    for table, column, renamed in (
        (schema.surveys, "body", lambda body: _in_survey(body, new)),
        (schema.surveys, "added", lambda leaves: leaves and [_in_leaf(leaf, new) for leaf in leaves]),
        (schema.repairs, "members", lambda listed: [new.get(code, code) for code in listed]),
        (schema.attachments, "member", lambda code: new.get(code, code)),
    ):
        found = change.db.execute(select(table.c.id, table.c[column]).where(table.c.building == building)).all()
        change.update(table, {id: {column: renamed(value)} for id, value in found})


def remove(change: ChangeSet, building: str, codes: Collection[str], *, surveyed_too: bool) -> None:
    ids = [row["id"] for row in _chosen(change, building, codes)]
    if not surveyed_too:
        _refuse(_SURVEYED, sorted(surveyed_codes(change.db, building).intersection(codes)))
    single_records.delete(change, schema.members, one_of(change.db, schema.members.c.id, ids))


def _chosen(change: ChangeSet, building: str, codes: Collection[str]) -> list[dict[str, Any]]:
    rows = rows_of(change.db, building)
    _refuse(_UNKNOWN, [code for code in codes if code not in rows])
    return [row for code, row in rows.items() if code in codes]


def _insert(change: ChangeSet, building: str, places: list[dict[str, Any]], facts: Mapping[str, Any]) -> None:
    checked = [validate(Member, {**facts, "code": place["code"]}) for place in places]
    codes = Counter([*rows_of(change.db, building), *(member.code for member in checked)])
    _refuse(_TAKEN, [code for code, n in codes.items() if n > 1])
    rows = [
        place | member.model_dump(exclude={"remarks"}) | {"building": building}
        for place, member in zip(places, checked, strict=True)
    ]
    change.insert(schema.members, rows)


def _refuse(cause: Text, codes: Sequence[str]) -> None:
    if codes:
        raise InputError([Problem(cause.format(codes=joined([*codes[:8], "…"] if codes[8:] else codes)))])


def _in_survey(body: dict[str, Any], new: Mapping[str, str]) -> dict[str, Any]:
    for member in body.get("members", ()):
        member["code"] = new.get(member["code"], member["code"])
    for storey in body.get("structure", {}).get("frame_storeys", ()):
        listed = [code.strip() for code in _SEPARATORS.split(storey.get("columns", ""))]
        if not new.keys().isdisjoint(listed):
            storey["columns"] = ", ".join(new.get(code, code) for code in listed)
    return body


def _in_leaf(leaf: list[str], new: Mapping[str, str]) -> list[str]:
    return [new.get(step, step) if at == 1 and leaf[0] == "members" else step for at, step in enumerate(leaf)]
