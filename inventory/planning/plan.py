"""Holds a plan, proposed or saved, and answers what its budget buys."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from grading.funding import FUNDED, Claim, enough_for_the_urgent, share_out
from grading.terms import Decision, Funding, Level, Progress, Risk, Work
from grading.text import Choice, Text
from inventory.model.regions import Gazetteer, holds
from inventory.queries import Row


class Part(Choice):
    """Of a plan. The first three hold each of its sites once."""

    FUNDED = "funded", "Funded", "已安排"
    LEFT_OUT = "left-out", "Not funded", "未安排"
    NEEDS_COST = "needs-cost", "Needs a cost", "待估价"
    URGENT = "urgent", "Urgent and not funded", "紧急而未安排"
    UNFINISHED = "unfinished", "Unfinished last year", "上年未完成"


@dataclass(frozen=True)
class Terms:
    """What an office sets. Sums are in yuan."""

    region: str | None
    year: int
    budget: int = 0
    rates: Mapping[str, int] = field(default_factory=dict)
    """For one site, by `Work`."""
    set_aside: Mapping[str, int] = field(default_factory=dict)
    """By level, or by the code of a region."""
    levels: tuple[str, ...] = ()
    """Of the sites that it is for. None is all."""

    @property
    def code(self) -> str:
        return f"{self.region or 'CN'}-{self.year}"


@dataclass(frozen=True)
class Plan:
    terms: Terms
    date: dt.date
    """The day of its evidence."""
    entries: list[Row]
    """In order of risk, each with the columns of `schema.plan_rows` but its `reasons`."""
    unfinished: Mapping[str, Row]
    """By site, the rows that last year's plan funded and that are not done."""
    saved_in: int | None = None
    """The change set that last set its terms. A proposal has none."""

    @cached_property
    def rows(self) -> list[Row]:
        """The entries, each with its `funding` and the `cost` that counts. A rate counts where there is no other."""
        fundings = share_out(self._claims, self.terms.budget, self.terms.set_aside)
        return [
            entry | {"cost": claim.cost, "funding": funding, "funded": funding in FUNDED}
            for entry, claim, funding in zip(self.entries, self._claims, fundings, strict=True)
        ]

    @cached_property
    def parts(self) -> dict[Part, list[Row]]:
        rest = [row for row in self.rows if not row["funded"]]
        return {
            Part.FUNDED: [row for row in self.rows if row["funded"]],
            Part.LEFT_OUT: [row for row in rest if row["funding"] is not Funding.NEEDS_COST],
            Part.NEEDS_COST: [row for row in rest if row["funding"] is Funding.NEEDS_COST],
            Part.URGENT: [row for row in rest if row["risk"] == Risk.URGENT],
            Part.UNFINISHED: [row for row in self.rows if row["site"] in self.unfinished],
        }

    @property
    def ordered(self) -> list[Row]:
        """Every row in order of risk, but the urgent ones that are not funded first."""
        return sorted(self.rows, key=lambda row: row["funded"] or row["risk"] != Risk.URGENT)

    @property
    def spent(self) -> int:
        return total(self.parts[Part.FUNDED])

    @property
    def missing(self) -> int:
        """What the urgent sites cost that the budget does not reach."""
        return total(self.urgent(Funding.NOT_REACHED))

    @property
    def enough(self) -> int:
        return enough_for_the_urgent(self._claims, self.terms.set_aside)

    def urgent(self, funding: Funding) -> list[Row]:
        return [row for row in self.parts[Part.URGENT] if row["funding"] is funding]

    @property
    def only_watched(self) -> list[Row]:
        """The urgent rows that are funded, but not to be made safe or repaired."""
        return [row for row in self.parts[Part.FUNDED] if row["risk"] == Risk.URGENT and mends_nothing(row)]

    def funded_by(self, name: str, kind: type[Work | Progress]) -> dict[Work | Progress, list[Row]]:
        return {each: [row for row in self.parts[Part.FUNDED] if row[name] == each] for each in kind}

    @cached_property
    def _claims(self) -> list[Claim]:
        regions = [group for group in self.terms.set_aside if group.isdigit()]
        return [
            Claim(
                entry["cost"] or self.terms.rates.get(entry["work"]),
                [entry["level"], *(code for code in regions if holds(code, entry["county"]))],
                entry["decision"] and Decision(entry["decision"]),
                entry["progress"] != Progress.PROPOSED,
                entry["risk"] == Risk.URGENT,
            )
            for entry in self.entries
        ]


def mends_nothing(row: Row) -> bool:
    return row["work"] in (Work.APPRAISE, Work.MONITOR)


def total(rows: Iterable[Row]) -> int:
    return sum(row["cost"] or 0 for row in rows)


def group_name(regions: Gazetteer, group: str) -> Text | str:
    """Of a level or a region for which a sum is set aside."""
    return place_name(regions, group) if group.isdigit() else Level(group).label


def place_name(regions: Gazetteer, code: str | None) -> Text | str:
    return regions.full_name(code).rpartition(" ")[2] or code or Text("All regions", "全国")
