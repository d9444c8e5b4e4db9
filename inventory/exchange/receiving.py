"""Takes another office's file as one change set, or tells what that would change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection, select

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.access.region_limit import ReachError
from inventory.backup.archive import open_archive
from inventory.derived.state import settle
from inventory.edits.attachments import media_type_of
from inventory.edits.transaction import writing
from inventory.exchange.admitting import Admitted
from inventory.exchange.checking import problems_of
from inventory.exchange.holdings import Holdings, undone
from inventory.exchange.joining import Choose
from inventory.exchange.outcome import Received, label_in, received
from inventory.exchange.parcel import Parcel
from inventory.exchange.reconciling import Reconciled, reconcile
from inventory.exchange.records import files_of
from inventory.exchange.writes import Write, apply, writes_of
from inventory.model import contents, schema
from inventory.model.regions import holds
from inventory.model.terms import Action
from inventory.store import Store, one_of

_MOST_PROBLEMS = 50
_UNSOUND = (KeyError, TypeError, ValueError, AttributeError)
"""What comes of JSON that has not the form that its column calls for."""
_ELSEWHERE = Text(
    "{path} holds the records of another region. Nothing was changed.", "{path} 是其他辖区的数据，未作任何更改。"
)
_GAP = Text(
    "An earlier file from that office has not been received here, so some changes may be missing. "
    "Receive that one too, or ask for a whole one.",
    "对方此前发出的交换文件尚有未接收的，部分变更可能缺失。请补收该文件，或请对方发送全部数据。",
)


def receive(
    store: Store,
    path: Path,
    author: str,
    choose: Choose = lambda _: None,
    *,
    dry_run: bool = False,
    within: str | None = None,
    patience_s: float = 300,
) -> Received:
    """Nothing is written in a dry run, nor while any conflict is left that `choose` does not settle."""
    with open_archive(path, Parcel) as parcel:
        region = parcel.manifest.region
        if not holds(within, region) and not holds(region, within):
            raise GujiError(_ELSEWHERE.format(path=path.name))
        if dry_run:
            with store.read() as db:
                return replace(_Taking(db, parcel, choose, within).outcome, dry_run=True)
        with writing(store, Action.RECEIVE, author, source=path.name, within=within, patience_s=patience_s) as change:
            taking = _Taking(db := change.db, parcel, choose, within)
            if taking.outcome.unsettled:
                return taking.outcome
            for _, data in taking.files():
                contents.keep(db, data)
            taking.held.keep(taking.held.records.values())
            try:
                apply(change, taking.writes, taking.result.records)
                settle(change)
            except _UNSOUND as error:
                raise parcel.damaged("records.jsonl") from error
            number = change.id if change.counts else None
            taking.held.keep(taking.result.records.values(), number)
            if not taking.outcome.skipped and parcel.manifest.token not in _had(db):
                db.execute(schema.receipts.insert().values(token=parcel.manifest.token, received_in=number))
            if number is None:
                # No record changed, so history has nothing to tell. What was settled must still be remembered.
                db.execute(schema.change_sets.delete().filter_by(id=change.id))
                db.commit()
        return replace(taking.outcome, change_set=number)


class _Taking:
    """All that is worked out and checked before anything is written."""

    def __init__(self, db: Connection, parcel: Parcel, choose: Choose, within: str | None) -> None:
        self._parcel = parcel
        admitted = Admitted(db, parcel.records(), {digest for digest, _ in parcel.files()}, within)
        self.held: Holdings = admitted.held
        try:
            self.result: Reconciled = reconcile(self.held.records.values(), admitted.records, choose, admitted.beyond)
            self.writes: list[Write] = writes_of(self.held, self.result)
        except _UNSOUND as error:
            raise parcel.damaged("records.jsonl") from error
        if any(each.record.uuid in admitted.beyond and each.record.table != "pairs" for each in self.writes):
            raise ReachError
        self._written = [each for each in self.writes if each.after]
        self._check(db)
        warnings = [*([_GAP] if set(parcel.manifest.follows) - _had(db) else []), *admitted.warnings()]
        self.outcome = received(db, parcel.manifest, self.result, self.writes, admitted, warnings)

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Those of the parcel's files that the records to be written refer to."""
        wanted = {digest for each in self._written for digest in files_of(each.record)}
        return ((digest, data) for digest, data in (self._parcel.files() if wanted else ()) if digest in wanted)

    def _check(self, db: Connection) -> None:
        problems, claims = list[Problem](), defaultdict(set)
        for each in self._written:
            # What is here already, and only moves, is not refused for a rule that is younger than it.
            if (here := self.held.records.get(each.record.uuid)) is None or here.values != each.record.values:
                label = label_in(each.record, self.result.records)
                found = problems_of(each.record, each.after or {})
                problems += (replace(one, file=self._parcel.path.name, record=label) for one in found)
            for digest in files_of(each.record) if each.record.get("media_type") else ():
                if not each.before or any(each.before[n] != each.record.get(n) for n in ("sha256", "media_type")):
                    claims[digest].add((each.record.get("name"), each.record.get("media_type")))
        if problems:
            raise InputError(problems[:_MOST_PROBLEMS])
        table = schema.contents.c
        kept = db.scalars(select(table.sha256).where(one_of(db, table.sha256, claims))).all()
        for files in (self.files(), ((digest, contents.content(db, digest)) for digest in kept if digest in claims)):
            for digest, data in files:
                for name, media_type in claims.pop(digest, ()):
                    if media_type_of(name, data) != media_type:
                        raise self._parcel.damaged(name)


def _had(db: Connection) -> set[str]:
    """The parcels that were received in full, and not undone."""
    void = undone(db)
    return {row.token for row in db.execute(select(schema.receipts)) if row.received_in not in void}
