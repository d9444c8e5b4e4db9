"""Keeps how many days a site may go without a patrol, by its protection level and by its risk."""

from __future__ import annotations

from collections.abc import Mapping

from sqlalchemy import Connection, select

from grading.errors import GujiError
from grading.terms import Level, Risk
from grading.text import Text, joined
from inventory.change_set import ChangeSet
from inventory.model import schema

Days = dict[Level | Risk, int]

DEFAULTS: Days = {
    **dict.fromkeys((Level.NATIONAL, Level.PROVINCIAL, Level.MUNICIPAL, Level.COUNTY), 31),
    **dict.fromkeys((Level.REGISTERED, Level.HISTORIC, Level.OTHER), 92),
    Risk.URGENT: 7,
    Risk.HIGH: 31,
    Risk.MEDIUM: 92,
}
"""Of a site's level and its risk, the shorter holds. A site with no level goes as `other`."""
LONGEST_DAYS = 1100

_CODE = "patrol_intervals"
_SETTING = schema.settings.c.code == _CODE
_REFUSED = Text(
    "{what}: the interval is a whole number of days from 1 to {most}, not '{found}'.",
    "{what}：巡查周期应为 1 至 {most} 的整数（天），而不是“{found}”。",
)


def own_days(db: Connection) -> Days | None:
    """The authority's own, if it has set any."""
    days = db.scalar(select(schema.settings.c.value).where(_SETTING))
    return {each: days.get(each.value, default) for each, default in DEFAULTS.items()} if days else None


def set_days(change: ChangeSet, typed: Mapping[Level | Risk, str]) -> None:
    """Set some intervals, as they were typed. The others stay."""
    days = dict(own_days(change.db) or DEFAULTS)
    for each, words in typed.items():
        digits = words.strip()
        if not (digits.isdecimal() and len(digits) < 9 and 1 <= int(digits) <= LONGEST_DAYS):
            raise GujiError(_REFUSED.format(what=each.label, most=LONGEST_DAYS, found=words[:20]))
        days[each] = int(digits)
    change.upsert(schema.settings, [{"code": _CODE, "value": {each.value: n for each, n in days.items()}}])


def reset_days(change: ChangeSet) -> None:
    change.delete(schema.settings, _SETTING)


def described(own: Days | None) -> Text:
    each = Text("{what} {n}", "{what} {n} 天")
    days = {
        name: joined(each.format(what=what.label, n=n) for what, n in (own or DEFAULTS).items() if type(what) is kind)
        for name, kind in (("levels", Level), ("risks", Risk))
    }
    whose = (
        Text("as the authority set them", "主管部门设定")
        if own
        else Text("by a house rule until the authority sets its own", "主管部门尚未设定，暂按本系统规则")
    )
    return Text(
        "Days between patrols, {whose}. By level: {levels}. By risk: {risks}. The shorter holds.",
        "巡查周期（{whose}）。按保护级别：{levels}。按风险：{risks}。两者取较短的。",
    ).format(whose=whose, **days)
