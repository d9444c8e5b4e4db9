"""Declares what a user states about a visit to a site, a danger that was seen, and a step towards closing it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from dataclasses import field as default
from typing import Annotated, NamedTuple

from pydantic import StringConstraints

from grading.fields import Record, field
from grading.members import Code
from grading.terms import Condition, Severity
from grading.text import Text
from inventory.model.inspection_terms import DangerKind, DangerStep, Harm, InspectionKind

LONGEST_NAME, LONGEST_WORDS = 100, 2000
EARLIEST = dt.date(1949, 10, 1)
IMPOSSIBLE_DAY = Text("{found} is not a day from 1949 up to today", "{found} 应在 1949 年至今天之间")

Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=LONGEST_NAME)]
Words = Annotated[str, StringConstraints(strip_whitespace=True, max_length=LONGEST_WORDS)]


class Inspection(Record):
    """A patrol, or with an `event` and its `damage` a quick inspection."""

    site: Code = field("Site code", "文物点编号", required=True)
    date: dt.date = field("Date", "巡查日期", required=True)
    inspector: Name | None = field("Inspector", "巡查人")
    kind: InspectionKind | None = field("Kind of patrol", "巡查类型")
    condition: Condition | None = field("Condition", "保存状况")
    by_surveyor: bool | None = field(
        "Judged by a surveyor",
        "由专业人员评定",
        hint=Text(
            "Only then can it better the register's condition.", "只有专业人员的评定才能改善台账所载的保存状况。"
        ),
    )
    notes: Words | None = field("Notes", "备注")
    event: Code | None = field("Event", "灾害事件")
    damage: Harm | None = field("Damage", "受损程度")
    phone_lon: float | None = field("Phone's longitude", "手机所在经度", unit="°", ge=-180, le=180)
    phone_lat: float | None = field("Phone's latitude", "手机所在纬度", unit="°", ge=-90, le=90)
    phone_accuracy_m: float | None = field("Phone's accuracy", "手机定位精度", unit="m", ge=0)


class Sighting(Record):
    """A danger as someone saw it."""

    kind: DangerKind | None = field("Kind of danger", "隐患类别")
    severity: Severity | None = field("Severity", "隐患等级")
    place: Name | None = field("Place", "隐患部位")
    description: Words | None = field("Danger", "隐患描述")
    responsible: Name | None = field("Responsible body", "责任单位")
    deadline: dt.date | None = field("Deadline", "整改期限")
    same_as: str | None = field("Danger seen again", "再次发现的隐患")


class Move(Record):
    """A step that the ledger takes."""

    step: DangerStep = field("Step", "环节", required=True)
    date: dt.date = field("Date", "日期", required=True)
    person: Name | None = field("By", "经办人")
    note: Words | None = field("What was done or found", "情况说明")
    severity: Severity | None = field("Severity", "隐患等级")
    responsible: Name | None = field("Responsible body", "责任单位")
    deadline: dt.date | None = field("Deadline", "整改期限")


class Photo(NamedTuple):
    name: str
    data: bytes
    taken_at: dt.datetime | None = None
    """By the camera's clock. Where it is not given, the picture's own EXIF is asked."""


class Seen(NamedTuple):
    sighting: Sighting
    photos: Sequence[Photo] = ()


@dataclass(frozen=True)
class Report:
    """All that comes back from one visit."""

    inspection: Inspection
    checklist: Mapping[DangerKind, bool] = default(default_factory=dict)
    """Whether each item of `CHECKLIST` was in order. One that is left out was not looked at."""
    dangers: Sequence[Seen] = ()
    photos: Sequence[Photo] = ()
    id: str | None = None
    """Made up by the sender, and the same each time that it is sent."""


def last_day() -> dt.date:
    """It may be tomorrow already where the site is."""
    return dt.date.today() + dt.timedelta(days=1)
