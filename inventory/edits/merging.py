"""Makes two sites one, and changes codes. What belongs to a record follows it by the schema's foreign keys."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from sqlalchemy import Column, Connection, Table, UniqueConstraint, select

from grading.errors import GujiError, InputError, Problem
from grading.risk import Seen
from grading.terms import Condition, Risk
from grading.text import Text, joined
from inventory.access.region_limit import TAKEN, reached
from inventory.change_set import ChangeSet, Values, as_frame
from inventory.edits.former_names import Alias, keep_aliases, origins
from inventory.edits.single_records import stored
from inventory.edits.site_batches import add_sites
from inventory.files import cells
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.model.labels import LABELS, shown
from inventory.model.regions import gazetteer, holds
from inventory.store import one_of

POSITION = "position"
_TOGETHER = {
    POSITION: ("lon", "lat", "region"),
    "condition": ("condition", "condition_on"),
    "lost": ("lost", "lost_on", "lost_cause"),
}
"""The facts that have several columns, which all come from one site."""
_BOOKKEEPING = ("id", "created_in", "changed_in", "risk")
_APART = {*_BOOKKEEPING, "uuid", "code", "extra", *(name for names in _TOGETHER.values() for name in names)}
_SINGLE = tuple(each.name for each in schema.stated(schema.sites) if each.name not in _APART)
FACTS = (_SINGLE[0], POSITION, *_SINGLE[1:], "condition", "lost")
"""What two sites can disagree on."""
LONGEST_CODE = 100

_ABSENT = Text("There is no site {code}.", "没有编号为 {code} 的文物点。")
_NO_BUILDING = Text("There is no building {code}.", "没有编号为 {code} 的建筑。")
_ONE_ALREADY = Text("{keep} and {other} are already one site.", "{keep} 与 {other} 已是同一处文物点。")
_NO_FACT = Text("A site has no field {field}, only {fields}.", "文物点没有 {field} 字段，现有：{fields}。")
_BAD_CODE = Text("a code has 1 to 100 printable characters", "编号应为 1 至 100 个可显示的字符")


def site_coded(db: Connection, code: str, within: str | None = None) -> dict[str, Any]:
    """What is stated of the site that has this code, or had it, and its risk."""
    table = schema.sites
    chosen = table.c.code == current_codes(db, [code]).get(code, code)
    query = select(*schema.stated(table), table.c.risk).where(chosen, reached(table, within))
    if row := db.execute(query).mappings().first():
        return dict(row)
    raise GujiError(_ABSENT.format(code=code))


def conflicts(keep: Values, other: Values) -> list[str]:
    """The `FACTS` that both sites state, and differently. Two dangers are no conflict: both stand."""
    found = {
        name for name in (*_SINGLE, "condition") if None not in (keep[name], other[name]) and keep[name] != other[name]
    }
    found -= {"danger", "parent"} if keep["parent"] == other["code"] or other["parent"] == keep["code"] else {"danger"}
    is_elsewhere = not holds(keep["region"], other["region"]) and not holds(other["region"], keep["region"])
    if keep["lon"] is not None and other["lon"] is not None:
        is_elsewhere = (keep["lon"], keep["lat"]) != (other["lon"], other["lat"])
    differ = {POSITION: is_elsewhere, "lost": bool(keep["lost"]) != bool(other["lost"])}
    return [name for name in FACTS if differ.get(name, name in found)]


def preferred(keep: Values, other: Values) -> list[str]:
    """The facts to take from the other site unless someone says otherwise, so that no risk or position is lost."""
    chosen = {"condition": supersedes(other, keep), "lost": keep["lost"] and not other["lost"]}
    chosen[POSITION] = keep["lon"] is None and other["lon"] is not None
    return [name for name, is_taken in chosen.items() if is_taken]


def supersedes(new: Values, old: Values) -> bool:
    """Whether one site's condition takes the place of another's: the later does, and else the worse.

    Bad news that still counts comes before a worse condition that a survey or an inspection has overtaken.
    """
    if not new["condition"] or not old["condition"]:
        return bool(new["condition"])
    if new["condition_on"] and old["condition_on"] and new["condition_on"] != old["condition_on"]:
        return bool(new["condition_on"] > old["condition_on"])
    return _gravity(new) > _gravity(old)


def _gravity(site: Values) -> tuple[bool, int]:
    condition, risks = Condition(site["condition"]), list(Risk)
    own = Seen(condition).risk
    counts = own is not Risk.UNKNOWN and risks.index(Risk(site["risk"] or own)) <= risks.index(own)
    return counts, list(Condition).index(condition)


def both_dangers(*dangers: str | None) -> str | None:
    return "；".join(dict.fromkeys(part for words in dangers if words for part in words.split("；"))) or None


def fact_called(words: str) -> str:
    """By its name or its label."""
    for name in (name for name in FACTS if words in (name, *label_of_fact(name))):
        return name
    raise GujiError(_NO_FACT.format(field=words, fields=joined(FACTS)))


def label_of_fact(name: str) -> Text:
    return Text("Position", "位置") if name == POSITION else LABELS[name]


def fact_in_words(db: Connection, site: Values, name: str) -> Text:
    """Empty for a blank."""
    if name == POSITION:
        degrees = "" if site["lon"] is None else f"{site['lon']:.5f}, {site['lat']:.5f}"
        words = " · ".join(filter(None, (gazetteer(db).full_name(site["region"]), degrees)))
        return Text(words, words)
    if name == "lost":
        return Text("Lost", "已消失") if site[name] else Text("Standing", "现存")
    if (value := site[name]) is None:
        return Text("", "")
    if hasattr(value, "wkb"):
        x, y = value.centroid.coords[0]
        return Text("drawn round {x:.5f}, {y:.5f}", "已绘制，中心 {x:.5f}, {y:.5f}").format(x=x, y=y)
    day = f" ({site['condition_on']})" if name == "condition" and site["condition_on"] else ""
    return Text(shown(name, value, "en") + day, shown(name, value, "zh") + day)


def merge_sites(change: ChangeSet, keep_code: str, other_code: str, taken: Collection[str] = ()) -> None:
    """Give one site all that the other has, and delete that. In a conflict its own fact stands, unless `taken`."""
    db, table = change.db, schema.sites
    keep, other = (site_coded(db, code, change.within) for code in (keep_code, other_code))
    if keep["id"] == other["id"]:
        raise GujiError(_ONE_ALREADY.format(keep=keep_code, other=other_code))
    values = _merged(keep, other, taken) | {"parent": _parent(db, keep, other, "parent" in taken)}
    sources = origins(db, [keep["code"], other["code"]])
    pairs, both = schema.pairs.c, [keep["code"], other["code"]]
    change.delete(schema.pairs, pairs.site.in_(both) & pairs.other.in_(both))
    change.update(table, {keep["id"]: values})
    _hand_over(change, table, other["code"], keep["code"])
    change.delete(table, table.c.id == other["id"])
    given_up = keep["name"] if values.get("name", keep["name"]) != keep["name"] else None
    aliases = (
        Alias(keep["code"], other["code"], other["name"], sources.get(other["code"]), other["uuid"]),
        Alias(keep["code"], None, given_up, sources.get(keep["code"])),
    )
    keep_aliases(change, aliases)


def change_code(change: ChangeSet, table: Table, old_code: str, typed: str) -> str:
    """Give a site or a building another code, which is returned. Its UUID stays, and a site's old code still finds it.

    A code that other rows refer to cannot be updated, so the row is added anew, and the old one deleted.
    """
    db, code = change.db, cells.code(typed) or ""
    old = site_coded(db, old_code, change.within) if table is schema.sites else stored(db, table, code=old_code)
    if old is None:
        raise GujiError(_NO_BUILDING.format(code=old_code))
    if not 0 < len(code) <= LONGEST_CODE or not code.isprintable():
        raise InputError([Problem(_BAD_CODE, ("code",))])
    if code == old["code"]:
        return code
    is_anothers = table is schema.sites and current_codes(db, [code]).get(code, old["code"]) != old["code"]
    if is_anothers or stored(db, table, code=code):
        raise InputError([Problem(TAKEN, ("code",))])
    new = {name: value for name, value in old.items() if name not in _BOOKKEEPING} | {"code": code}
    if table is schema.sites:
        add_sites(change, as_frame([new]))
        keep_aliases(change, [Alias(code, old["code"], None, origins(db, [old["code"]]).get(old["code"]))])
    else:
        change.insert(table, [new])
    _hand_over(change, table, old["code"], code)
    change.delete(table, table.c.id == old["id"])
    return code


def _merged(keep: Values, other: Values, taken: Collection[str]) -> dict[str, Any]:
    theirs = {name for name in (*_SINGLE, "condition") if keep[name] is None}
    theirs |= {name for name in taken if name in conflicts(keep, other) or other.get(name) is not None}
    if keep["condition"] == other["condition"] and supersedes(other, keep):
        theirs.add("condition")  # for its day
    is_more_exact = other["lon"] is not None or holds(keep["region"], other["region"])
    if keep["lon"] is None and is_more_exact and POSITION not in conflicts(keep, other):
        theirs.add(POSITION)
    values = {column: other[column] for name in theirs for column in _TOGETHER.get(name, (name,))}
    values["danger"] = both_dangers(keep["danger"], other["danger"])
    return values | {"extra": _both_extras(keep["extra"] or {}, other["extra"] or {}, other["code"]) or None}


def _both_extras(ours: Mapping[str, Any], theirs: Mapping[str, Any], code: str) -> dict[str, Any]:
    """A kept column that they fill differently stays twice, the second time with the other site's code."""
    return {**ours} | {
        f"{header} ({code})" if ours.get(header) else header: value
        for header, value in theirs.items()
        if value and value != ours.get(header)
    }


def _parent(db: Connection, keep: Values, other: Values, is_taken: bool) -> str | None:
    """Neither of the two, nor a part of either, as the site would then be a part of itself."""
    both, sites = (keep["code"], other["code"]), schema.sites.c
    for parent in (other["parent"], keep["parent"]) if is_taken else (keep["parent"], other["parent"]):
        above, seen = parent, set[str]()
        while above and above not in (*both, *seen):
            seen.add(above)
            above = db.scalar(select(sites.parent).where(sites.code == above))
        if parent and above not in both:
            return str(parent)
    return None


def _hand_over(change: ChangeSet, table: Table, old: str, new: str) -> None:
    """Make all that refers to one code refer to another."""
    keys = (key for child in schema.metadata.sorted_tables for key in child.foreign_keys)
    links: list[Column[Any]] = [key.parent for key in keys if key.column is table.c.code]
    for link in [*links, table.c.parent] if table is schema.sites else links:
        child = link.table
        if child in schema.TRACKED:
            change.delete(child, one_of(change.db, child.c.id, _doubles(change.db, link, old, new)))
            ids = change.db.scalars(select(child.c.id).where(link == old)).all()
            change.update(child, {each: {link.name: new} for each in ids})
        elif child is not schema.appraisals:  # those are made afresh
            change.db.execute(child.delete().where(child.c.id.in_(_doubles(change.db, link, old, new))))
            change.db.execute(child.update().where(link == old).values({link.name: new}))


def _doubles(db: Connection, link: Column[Any], old: str, new: str) -> list[int]:
    """The rows that may stand only once for a site, such as one warden's charge of it, and that both sites have."""
    child, twin = link.table, link.table.alias()
    ids: list[int] = []
    for unique in (
        each for each in child.constraints if isinstance(each, UniqueConstraint) and link.name in each.columns
    ):
        same = (twin.c[each.name] == (new if each is link else each) for each in unique.columns)
        ids += db.scalars(select(child.c.id).where(link == old, select(twin.c.id).where(*same).exists()))
    return ids
