"""Names the columns of the lists of patrols and dangers, and lays those out as sheets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from grading.fields import declared
from grading.text import Text, joined
from inventory.exports import Listing
from inventory.inspections.ledger import Ledger, View
from inventory.inspections.records import Inspection, Sighting
from inventory.model.labels import in_words
from inventory.model.regions import gazetteer
from inventory.queries import Row

HEADERS = {name: field.label for name, field in declared(Inspection).items()} | {
    "findings": Text("Dangers seen", "发现隐患"),
    "due": Text("Patrol", "巡查状态"),
    "patrolled_on": Text("Last patrolled", "最近巡查"),
    "interval_days": Text("Every (days)", "周期（天）"),
    "due_on": Text("Due on", "应巡日期"),
    "in_time": Text("Patrolled in time", "按期已巡"),
    "missed": Text("Missed", "逾期未巡"),
    "never": Text("Never patrolled", "从未巡查"),
    "share_in_time": Text("Coverage", "巡查覆盖率"),
    "month": Text("Month", "月份"),
    "opened": Text("Found", "新发现"),
    "closed": Text("Closed", "已销号"),
    "open": Text("Open at its end", "月末未销号"),
}
DANGER_HEADERS = {name: field.label for name, field in declared(Sighting).items()} | {
    "id": Text("Ledger number", "隐患编号"),
    "status": Text("Status", "整改状态"),
    "found_on": Text("Found on", "发现日期"),
    "found_by": Text("Found by", "发现人"),
    "days_overdue": Text("Days overdue", "逾期天数"),
    "remedy": Text("What was done", "整改措施"),
    "mended_on": Text("Mended on", "整改完成日期"),
    "checked_on": Text("Checked on", "销号日期"),
    "checked_by": Text("Checked by", "复查人"),
    "reason": Text("What the check found", "复查意见"),
}
VISITS = Text("Patrol log", "巡查记录")
LEDGER = Text("Ledger of dangers", "隐患台账")
LEDGER_COLUMNS = (
    *("rank", "id", "region_name", "township", "site", "site_name", "level"),
    *("kind", "place", "description", "severity", "found_on", "found_by"),
    *("responsible", "deadline", "status", "days_overdue", "remedy", "mended_on", "checked_on", "checked_by", "reason"),
)
VISIT_COLUMNS = (
    "date",
    "site",
    "site_name",
    "region_name",
    "inspector",
    "kind",
    "condition",
    "findings",
    "event",
    "damage",
    "notes",
)
ROUND_COLUMNS = (
    *("rank", "site", "site_name", "region_name", "township", "level", "risk"),
    *("due", "patrolled_on", "inspector", "interval_days", "due_on"),
)
COVERAGE_COLUMNS = ("name", "sites", "in_time", "missed", "never", "share_in_time")
MONTH_COLUMNS = ("month", "opened", "closed", "open")

_WHOSE = Text("{place}, on {day}: {what}.", "{place}，截至 {day}：{what}。")
_TALLY = Text(
    "Dangers listed: {all:,}. Open: {open:,}, of which urgent {urgent:,} and overdue {late:,}. Closed: {closed:,}.",
    "共 {all} 项。未销号 {open} 项，其中紧急 {urgent} 项、逾期 {late} 项；已销号 {closed} 项。",
)


def ledger_sheet(ledger: Ledger, mask: Any, what: Sequence[Text]) -> Listing:
    """The sheet that an office hands upward. `what` says in words which dangers the mask keeps."""
    chosen = ledger.selection
    place = gazetteer(ledger.db).full_name(chosen.region or chosen.within) or Text("All regions", "全部地区")
    limits = [*what, *(in_words(name, value) for name, values in chosen.chosen().items() for value in values)]
    limits += [Text("some sites only", "限部分文物点")] * any((chosen.search, chosen.codes, chosen.bounds, chosen.area))
    tally = {view.value: int((mask & ledger.mask(view)).sum()) for view in View}
    notes = [_WHOSE.format(place=place, day=ledger.day, what=joined(limits)), _TALLY.format(**tally)]
    return Listing(LEDGER, LEDGER_COLUMNS, ledger.rows(mask), DANGER_HEADERS, notes)


def visit_sheet(rows: Iterable[Row]) -> Listing:
    return Listing(VISITS, VISIT_COLUMNS, rows, HEADERS)
