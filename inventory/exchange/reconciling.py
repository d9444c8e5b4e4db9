"""Makes one sound set of records of two, where the offices have given the same code or key to two records."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from inventory.exchange.holdings import placed
from inventory.exchange.joining import Choose, Conflict, Joined
from inventory.exchange.records import TABLES, Record, fingerprint, unique_key
from inventory.files.characters import simplified
from inventory.model.regions import holds

_NEAR_DEGREES = 0.01
"""About a kilometre."""


@dataclass
class Reconciled:
    records: dict[str, Record]
    conflicts: list[Conflict]
    recoded: list[tuple[str, Record]]
    """The records that had to give up a code, each after that code."""
    formerly: dict[str, str]
    """The UUID that each of our records had, where it now has its twin's."""


def reconcile(
    ours: Collection[Record], theirs: Collection[Record], choose: Choose, untouchable: Collection[str] = ()
) -> Reconciled:
    """What a catalogue holds once it has taken another's records. Twins take the lesser UUID, so all offices agree."""
    known = {each.uuid: each for each in (*theirs, *ours)}
    twins = _Twins()
    for each in (each for each in (*ours, *theirs) if each.twin):
        twins.add(each.uuid, each.twin or "")
    while True:
        joined = Joined(twins.renamed(ours), twins.renamed(theirs), choose)
        recoded: list[tuple[str, Record]] = []
        # The twins of one table make those of its children meet.
        found = (list(_separate(joined, table, untouchable, recoded)) for table in TABLES)
        if not (pairs := next(filter(None, found), None)):
            break
        for pair in pairs:
            twins.add(*pair)
    _follow_surveys(joined)
    state, order = joined.state, list(TABLES)
    for each in sorted(state.values(), key=lambda each: order.index(each.table)):
        state[each.uuid] = placed(each, state)
    for uuid in (uuid for uuid in known if twins.of(uuid) != uuid):
        lasting = state.get(twins.of(uuid), known[uuid])
        state[uuid] = Record(lasting.table, uuid, None, lasting.site, lasting.region, twin=twins.of(uuid)).edited(None)
    formerly = {twins.of(each.uuid): each.uuid for each in ours if each.values and twins.of(each.uuid) != each.uuid}
    return Reconciled(state, list(joined.conflicts.values()), recoded, formerly)


class _Twins:
    def __init__(self) -> None:
        self._lesser: dict[str, str] = {}

    def add(self, one: str, other: str) -> None:
        lesser, greater = sorted((self.of(one), self.of(other)))
        if lesser != greater:
            self._lesser[greater] = lesser

    def of(self, name: str) -> str:
        uuid, *rest = name.partition("/")
        while uuid in self._lesser:
            uuid = self._lesser[uuid]
        return uuid + "".join(rest)

    def renamed(self, records: Collection[Record]) -> Iterator[Record]:
        for each in (each for each in records if not each.twin):
            if self._lesser:
                named = [*each.parents(), *([("merged", each.get("merged"))] if each.get("merged") else [])]
                values = each.values and each.values | {name: self.of(uuid) for name, uuid in named}
                yield replace(each, uuid=self.of(each.uuid), values=values, site=each.site and self.of(each.site))
            else:
                yield each


def _separate(
    joined: Joined, table: str, untouchable: Collection[str], recoded: list[tuple[str, Record]]
) -> Iterator[tuple[str, str]]:
    """Give a key of its own to each record of a table, but for twins, whose UUIDs are the result."""
    if not (names := unique_key(TABLES[table])):
        return

    def key(record: Record | None) -> tuple[object, ...] | None:
        return tuple(map(record.get, names)) if record else None

    groups = defaultdict(list)
    for each in joined.living(table):
        groups[key(each)].append(each)
    clashes = [
        sorted(group, key=lambda each: (key(joined.ours.get(each.uuid)) != key(each), each.uuid))
        for group in groups.values()
        if len(group) > 1
    ]
    for holder, *others in clashes:
        for other in others:
            if holder.uuid not in untouchable and _is_same(holder, other):
                yield holder.uuid, other.uuid
            elif table == "surveys":
                _put_in_order(joined, other)
            else:
                recoded.append((other.get("code"), _recode(joined, other)))


def _is_same(one: Record, other: Record) -> bool:
    """Whether two records with one key are of one thing. In doubt they are two, which loses nothing."""
    names = {simplified(name) for each in (one, other) if (name := each.get("name"))}
    match one.table:
        case "sites":
            regions = one.get("region"), other.get("region")
            places = [(each.get("lon"), each.get("lat")) for each in (one, other) if each.get("lon") is not None]
            is_near = len(places) < 2 or math.dist(*places) < _NEAR_DEGREES
            return len(names) == 1 and is_near and (holds(*regions) or holds(*regions[::-1]))
        case "buildings":
            return len(names) < 2 and one.get("site") == other.get("site")
        case "surveys":
            return bool(one.get("body") == other.get("body"))
        case "events":
            return all(one.get(name) == other.get(name) for name in ("kind", "date", "source", "exercise"))
    return unique_key(TABLES[one.table]) != ("code",)


def _recode(joined: Joined, record: Record) -> Record:
    """Every office would choose the same code. A site keeps its old one, so that its own office's cards find it."""
    state = joined.state
    state[record.uuid] = record.amended(code=f"{record.get('code')[:90]}-{fingerprint(record.uuid)[:6]}")
    if record.table == "sites":
        alias = {"site": record.uuid, "code": record.get("code")}
        uuid = f"{fingerprint(alias)}-alias"
        state.setdefault(uuid, Record("aliases", uuid).edited(alias))
    return state[record.uuid]


def _put_in_order(joined: Joined, survey: Record) -> None:
    """Both sides revised a building's survey of one day. All revisions stay, and the chosen one becomes the last."""
    building, date = survey.get("building"), survey.get("date")
    day = [each for each in joined.living("surveys") if (each.get("building"), each.get("date")) == (building, date)]
    if len({each.get("revision") for each in day}) == len(day):
        return

    def last(side: dict[str, Record]) -> Record:
        return max(day, key=lambda each: (each.uuid in side and side[each.uuid].get("revision")) or 0)

    ours, theirs = last(joined.ours), last(joined.theirs)
    stands = ours if ours is theirs else joined.ask(f"{building} {date}", ours, theirs).chosen
    for number, each in enumerate(sorted(day, key=lambda each: (each is stands, each.get("revision"), each.uuid)), 1):
        if each.get("revision") != number:
            joined.state[each.uuid] = each.edited({**(each.values or {}), "revision": number})


def _follow_surveys(joined: Joined) -> None:
    """A sign-off names a revision by its number, and must never come to stand for another."""
    unplaced = {each.uuid: each for each in joined.living("sign_offs")}
    for side in (joined.ours, joined.theirs) if unplaced else ():
        surveys = (each for each in side.values() if each.table == "surveys" and each.values)
        numbered = {tuple(map(each.get, ("building", "date", "revision"))): each.uuid for each in surveys}
        for word in [each for uuid, each in unplaced.items() if uuid in side and side[uuid].values == each.values]:
            signed = numbered.get(tuple(map(unplaced.pop(word.uuid).get, ("building", "survey", "revision"))))
            if not (revision := signed and joined.state[signed].get("revision")):
                joined.state[word.uuid] = word.edited(None)
            elif revision != word.get("revision"):
                joined.state[word.uuid] = word.amended(revision=revision)
