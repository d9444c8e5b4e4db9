"""Keeps how long a building in each tier may go without a survey."""

from __future__ import annotations

import calendar
import datetime as dt
from collections.abc import Mapping

from sqlalchemy import Connection, select

from grading.errors import GujiError
from grading.terms import Tier
from grading.text import Text, joined
from inventory.change_set import ChangeSet
from inventory.model import schema

Intervals = dict[Tier, int]
"""Months."""

DEFAULTS: Intervals = {Tier.ACT_NOW: 3, Tier.REPAIR: 12, Tier.INVESTIGATE: 12, Tier.ROUTINE: 36}
LONGEST_MONTHS = 240

_SETTING = schema.settings.c.code == schema.INTERVALS
_REFUSED = Text(
    "{tier}: the interval is a whole number of months from 1 to {most}, not '{found}'.",
    "{tier}：勘查周期应为 1 至 {most} 的整数（月），而不是“{found}”。",
)


def own_intervals(db: Connection) -> Intervals | None:
    """The authority's own, if it has set any."""
    months = db.scalar(select(schema.settings.c.value).where(_SETTING))
    return dict(zip(Tier, months, strict=True)) if months else None


def pass_until(examined_on: dt.date, months: int) -> dt.date:
    """The last day on which good news counts: by then a survey is overdue by as long again as its interval.

    >>> pass_until(dt.date(2023, 8, 31), 3)
    datetime.date(2024, 2, 29)
    """
    year, month = divmod(12 * examined_on.year + examined_on.month - 1 + 2 * months, 12)
    return dt.date(year, month + 1, min(examined_on.day, calendar.monthrange(year, month + 1)[1]))


def set_intervals(change: ChangeSet, typed: Mapping[Tier, str]) -> None:
    """Set some tiers' intervals, as they were typed. The others stay."""
    intervals = dict(own_intervals(change.db) or DEFAULTS)
    for tier, words in typed.items():
        digits = words.strip()
        if not (digits.isdecimal() and len(digits) < 9 and 1 <= int(digits) <= LONGEST_MONTHS):
            raise GujiError(_REFUSED.format(tier=tier.label, most=LONGEST_MONTHS, found=words[:20]))
        intervals[tier] = int(digits)
    change.upsert(schema.settings, [{"code": schema.INTERVALS, "value": [intervals[tier] for tier in Tier]}])


def reset_intervals(change: ChangeSet) -> None:
    change.delete(schema.settings, _SETTING)


def described(own: Intervals | None) -> Text:
    each = Text("{tier} {n}", "{tier} {n} 个月")
    months = joined(each.format(tier=tier.label, n=n) for tier, n in (own or DEFAULTS).items())
    if own:
        return Text("Months between surveys, as the authority set them: {m}.", "主管部门设定的勘查周期：{m}。").format(
            m=months
        )
    return Text(
        "Months between surveys, by a house rule until the authority sets its own: {m}.",
        "勘查周期（主管部门尚未设定，暂按本系统规则）：{m}。",
    ).format(m=months)
