"""Joins two offices' versions of the same records, and asks where both have changed one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from msgspec.structs import replace

from inventory.exchange.records import Record, fingerprint


class Side(StrEnum):
    OURS = "ours"
    THEIRS = "theirs"


Choose = Callable[[str], Side | None]
"""What the user says of the conflict that has this `id`."""


@dataclass
class Conflict:
    id: str
    """It names both versions, so that no choice outlives what it was made on."""
    ours: Record
    theirs: Record
    choice: Side | None
    at_stake: dict[str, Record] = field(default_factory=dict)
    """Of a record that one side deleted, what the other has since added to it."""

    @property
    def chosen(self) -> Record:
        """Until it is settled nothing is deleted, so that all which depends on it is shown."""
        side = self.choice or (Side.OURS if self.ours.values else Side.THEIRS)
        return self.ours if side is Side.OURS else self.theirs


class Joined:
    """Both sides' records as one `state`, in which nothing living belongs to anything deleted."""

    def __init__(self, ours: Iterable[Record], theirs: Iterable[Record], choose: Choose) -> None:
        self._choose = choose
        self.conflicts: dict[str, Conflict] = {}
        self.ours, self.theirs = self._folded(ours), self._folded(theirs)
        self.state = self._folded([*self.ours.values(), *self.theirs.values()])
        self._revived: set[str] = set()
        for uuid, conflict in list(self.conflicts.items()):
            if not (conflict.ours.values and conflict.theirs.values) and conflict.chosen.values:
                self._revive(uuid)
        self._follow_members()
        self._ask_about_orphans()
        self._place_orphans()
        for uuid, conflict in self.conflicts.items():
            if not (conflict.ours.values and conflict.theirs.values):
                conflict.at_stake |= self._added_to(uuid, self.theirs if conflict.ours.values else self.ours)

    def living(self, table: str) -> list[Record]:
        return [each for each in self.state.values() if each.table == table and each.values]

    def ask(self, key: str, ours: Record, theirs: Record) -> Conflict:
        if key not in self.conflicts:
            id = fingerprint([key, ours.head, theirs.head])[:8]
            self.conflicts[key] = Conflict(id, ours, theirs, self._choose(id))
        return self.conflicts[key]

    def _folded(self, records: Iterable[Record]) -> dict[str, Record]:
        found: dict[str, Record] = {}
        for each in records:
            found[each.uuid] = self._join(found[each.uuid], each) if each.uuid in found else each
        return found

    def _join(self, ours: Record, theirs: Record) -> Record:
        if ours.table != theirs.table:
            raise ValueError(theirs.uuid)
        they_know, we_know = ours.head in theirs.lineage, theirs.head in ours.lineage
        lineage = ours.lineage | theirs.lineage
        if ours.head == theirs.head:
            is_same = ours.values == theirs.values and ours.amendments >= theirs.amendments
            stands = ours if is_same else max(ours, theirs, key=lambda each: (each.amendments, each.digest or ""))
        elif they_know != we_know:
            stands = theirs if they_know else ours
        elif ours.values == theirs.values:
            stands = ours if we_know else theirs
        else:
            stands = self.ask(ours.uuid, ours, theirs).chosen
            if we_know:  # the two offices settled one conflict in opposite ways, and this must outrank both
                return replace(stands, lineage=lineage).edited(stands.values)
        return replace(stands, lineage=lineage)

    def _is_deleted(self, uuid: str) -> bool:
        return uuid in self.state and self.state[uuid].values is None

    def _last_alive(self, uuid: str) -> Record | None:
        return next((side[uuid] for side in (self.ours, self.theirs) if uuid in side and side[uuid].values), None)

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for each in (*self.ours.values(), *self.theirs.values()):
            for _, parent in each.parents():
                found[parent].append(each.uuid)
        return found

    def _added_to(self, uuid: str, deleter: Mapping[str, Record]) -> dict[str, Record]:
        """What belongs to a record, and was never seen by the side that deleted it."""
        found: dict[str, Record] = {}
        for child in set(self._children[uuid]):
            found |= self._added_to(child, deleter)
            if child not in deleter and (alive := self._last_alive(child)):
                found[child] = alive
        return found

    def _revive(self, uuid: str) -> None:
        """Bring a record back, with all that was deleted along with it."""
        if self._is_deleted(uuid) and (alive := self._last_alive(uuid)):
            self.state[uuid] = self.state[uuid].edited(alive.values)
        self._revived.add(uuid)
        for child in self._children[uuid]:
            if child not in self._revived and (child not in self.conflicts or self.conflicts[child].chosen.values):
                self._revive(child)

    def _doubt_deletion(self, uuid: str, needing: Record, heirs: Mapping[str, str]) -> bool:
        """Ask about the deletion that took what a living record needs. The result is whether that came back."""
        while (alive := self._last_alive(uuid)) and (above := next(self._lost_parents(alive, heirs), None)):
            uuid = above
        if not alive or uuid not in self.ours or uuid not in self.theirs:
            return False
        sides = [side[uuid] for side in (self.ours, self.theirs)]
        conflict = self.ask(uuid, *sides)
        conflict.at_stake[needing.uuid] = needing
        if is_back := conflict.chosen.values is not None and self._is_deleted(uuid):
            self._revive(uuid)
        return is_back

    def _lost_parents(self, record: Record, heirs: Mapping[str, str]) -> Iterator[str]:
        return (uuid for _, uuid in record.parents() if self._is_deleted(uuid) and uuid not in heirs)

    def _heirs(self) -> dict[str, str]:
        """For each deleted site that was merged, the living one that has its records."""
        merges = {each.get("merged"): each.get("site") for each in self.living("aliases") if each.get("merged")}
        heirs = {}
        for gone in merges:
            site, seen = gone, set()
            while self._is_deleted(site) and site in merges and site not in seen:
                seen.add(site)
                site = merges[site]
            if not self._is_deleted(site):
                heirs[gone] = site
        return heirs

    def _ask_about_orphans(self) -> None:
        is_moving = True
        while is_moving:
            is_moving, heirs = False, self._heirs()
            for record in [each for each in self.state.values() if each.table != "pairs"]:
                if (parent := next(self._lost_parents(record, heirs), None)) and self._doubt_deletion(
                    parent, record, heirs
                ):
                    is_moving, heirs = True, self._heirs()

    def _place_orphans(self) -> None:
        """What belongs to a merged site follows the merge, and what belongs to a deleted record goes with it."""
        heirs = self._heirs()
        while orphans := [each for each in self.state.values() if any(self._lost_parents(each, {}))]:
            for record in orphans:
                moved = {name: heirs.get(uuid) for name, uuid in record.parents() if self._is_deleted(uuid)}
                placed = record.amended(**moved)
                is_gone = None in moved.values() or (
                    record.table == "pairs" and placed.get("site") == placed.get("other")
                )
                self.state[record.uuid] = record.edited(None) if is_gone else placed

    def _follow_members(self) -> None:
        """Records name members by code. One that the other side never saw must not lose its member to that side."""
        heirs = self._heirs()
        for side, other in ((self.ours, self.theirs), (self.theirs, self.ours)):
            members: defaultdict[str, dict[str, str]] = defaultdict(dict)
            for each in (each for each in side.values() if each.table == "members" and each.values):
                if self.state[each.uuid].get("code") != each.get("code"):
                    members[each.get("building")][each.get("code")] = each.uuid
            for record in (
                each for each in side.values() if each.get("building") in members and each.uuid not in other
            ):
                moved = members[record.get("building")]
                for uuid in (moved[code] for code in members_read(record) if code in moved):
                    if self._is_deleted(uuid):
                        self._doubt_deletion(uuid, record, heirs)
                codes = {code: self.state[uuid].get("code") or code for code, uuid in moved.items()}
                if (values := _with_codes(record, codes)) and any(record.get(name) != values[name] for name in values):
                    self.state[record.uuid] = record.amended(**values)


def members_read(record: Record) -> list[str]:
    """The codes of the members in a survey."""
    return [each["code"] for each in record.get("body").get("members", ())] if record.table == "surveys" else []


def _with_codes(record: Record, codes: Mapping[str, str]) -> dict[str, object]:
    """Its columns that name members, once those are renamed."""
    if members_read(record):
        members = [each | {"code": codes.get(each["code"], each["code"])} for each in record.get("body")["members"]]
        return {"body": record.get("body") | {"members": members}}
    if record.table == "repairs":
        return {"members": [codes.get(code, code) for code in record.get("members")]}
    return {"member": codes[record.get("member")]} if record.get("member") in codes else {}
