"""Printing and writing what an earthquake did."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from grading.text import Text
from guji.cli.app import Format
from guji.cli.output import print_rows
from guji.cli.session import session
from inventory.derived.quake_sources import Source
from inventory.earthquakes.events import Event
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.inspections import ORDER_RULE, Inspections, Status
from inventory.queries.filter_words import parse

_NONE_SHAKEN = Text("No site with a position is at intensity 6 or more.", "有坐标的文物点中，没有烈度达到 6 度的。")
_NONE_UNPLACED = Text("Every site in the shaken regions has a position.", "震区内的文物点均有坐标。")
_SEE_UNPLACED = Text("--list unplaced names them.", "可用 --list unplaced 列出。")
_WRITTEN = Text("Written to {out}. Entries: {n:,}.", "已写入 {out}，共 {n} 条。")
_FULL = Text(
    "A survey workbook holds no more. Make one for each county with --region.",
    "一份勘查表最多容纳这些。请用 --region 分县导出。",
)
_PROGRESS = Text("Inspected: {done:,}. Still to inspect: {left:,}.", "已排查 {done} 项，待排查 {left} 项。")
_TOO_WIDE = ("address", "lon", "lat", "grade", "verdict", "surveyed_on", "structure", "site", "damage_complete")


@dataclass
class Showing:
    """What the user asked to see of an earthquake."""

    what: str
    region: str | None
    level: str | None
    limit: int | None
    out: Path | None
    workbook: Path | None
    format: Format

    def inspections(self, db: Connection, source: Source, event: Event | None) -> Inspections:
        selection = parse(db, {"region": [self.region or ""], "level": [self.level or ""]})
        return Inspections(Impact(db, source, selection), event)

    def write(self, inspections: Inspections) -> None:
        if not (self.out or self.workbook):
            return
        from inventory.earthquakes import listings
        from inventory.exports import replacing, write_workbook

        if self.workbook:
            with replacing(self.workbook) as draft, draft.open("wb") as file:
                written = listings.write_forms(file, inspections, session.language, self.limit)
            session.tell(_WRITTEN.format(out=self.workbook, n=written))
            if written == listings.MOST_FORMS:
                session.tell(_FULL)
        if self.out:
            places = inspections.places()[: self.limit]
            write_workbook(self.out, listings.sheets(inspections, places), session.language)
            session.tell(_WRITTEN.format(out=self.out, n=len(places)))

    def print(self, inspections: Inspections) -> None:
        """Beside JSON and CSV, the notes go to standard error."""
        impact = inspections.impact
        notes = inspections.notes
        if impact.unplaced:
            notes += impact.warnings if self.what == "unplaced" else [*impact.warnings, _SEE_UNPLACED]
        if self.what == "inspections":
            notes.append(ORDER_RULE.text)
        if inspections.event:
            done = len(inspections.places(Status.INSPECTED))
            notes.append(_PROGRESS.format(done=done, left=len(inspections) - done))
        if self.format is Format.TABLE:
            self._print_tables(inspections)
            session.say(*notes)
        else:
            print_rows(islice(self._rows(inspections), self.limit), self.format, ("code", "name", "intensity"))
            session.tell(*notes)

    def _rows(self, inspections: Inspections) -> Iterable[dict[str, Any]]:
        impact = inspections.impact
        if self.what == "unplaced":
            return impact.described(impact.unplaced)
        if self.what in ("counties", "levels"):
            return impact.by_county() if self.what == "counties" else impact.by_level()
        return impact.rows() if self.what == "sites" else inspections.rows()

    def _print_tables(self, inspections: Inspections) -> None:
        from inventory.earthquakes import listings

        impact = inspections.impact
        makers = {
            "sites": listings.sites,
            "counties": listings.counties,
            "levels": listings.levels,
            "inspections": lambda _: listings.inspection_list(inspections),
            "unplaced": listings.unplaced,
        }
        listing = makers[self.what](impact)
        columns = [name for name in listing.columns if name not in _TOO_WIDE]
        show = partial(print_rows, empty=_NONE_UNPLACED if self.what == "unplaced" else _NONE_SHAKEN)
        rows = (
            {**row, "intensity": f"{row['intensity']:4.1f}"} if row.get("intensity") else row for row in listing.rows
        )
        show(islice(rows, self.limit), Format.TABLE, columns, labels=listing.labels)
        if self.what == "sites" and len(impact.sites):
            totals = listings.levels(impact)
            show(totals.rows, Format.TABLE, totals.columns, labels=totals.labels)
