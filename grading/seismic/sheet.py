"""Holding a checklist's readings against their limits, so that a blank always shows as missing."""

from __future__ import annotations

from functools import cache
from typing import Any, Literal

from grading.fields import Record, declared
from grading.findings import Check, Finding, Outcome, Ruling, exceeds
from grading.seismic.checklists.analysis import CITATION
from grading.text import Choice, Text

STANDARD = "DB11/T 1689-2019"

# Looking a member up on its enum costs more than most rules do.
PASS, FAIL, LEVEL_2, MISSING, ADVISORY, NOTED = Outcome

Relation = Literal["≤", "<", "≥", ">", ""]


@cache
def check_of(model: type[Record], name: str, relation: Relation = "", formula: str = "", clause: str = "") -> Check:
    """The check of one field, in the words of its declaration and, unless another is given, under its clause."""
    field = declared(model)[name]
    return Check(
        STANDARD, clause or field.clause.removeprefix(CITATION), field.label, field.unit, relation, formula, name
    )


def within(value: float, relation: Relation, limit: float) -> bool:
    if relation == "≤":
        return not exceeds(value, limit)
    if relation == "≥":
        return not exceeds(limit, value)
    return exceeds(limit, value) if relation == "<" else exceeds(value, limit)


class Sheet:
    """The findings on one record.

    A reading that is given is always judged. `needed=False` only excuses a blank, where the clause does not apply.
    """

    def __init__(
        self, record: Record, findings: list[Finding] | None = None, of: str | Text = "", *, brief: bool = False
    ) -> None:
        self.model = type(record)
        self.readings: dict[str, Any] = vars(record)
        self.findings = [] if findings is None else findings
        self.of = of
        self.brief = brief
        """Whether to keep only the shortfalls, for a part that is missing as a whole."""

    def add(self, check: Check, outcome: Outcome, value: Any = None, limit: float | None = None, **more: Any) -> None:
        if not self.brief or outcome is FAIL or outcome is LEVEL_2:
            value = value.label if isinstance(value, Choice) else value
            self.findings.append(Finding(check, outcome, value, limit, **{"of": self.of, **more}))

    def missing(self, name: str, clause: str = "") -> None:
        if not self.brief:
            self.add(check_of(self.model, name, clause=clause), MISSING)

    def given(self, *names: str, clause: str = "") -> list[Any] | None:
        """The readings, if all are there. Each blank is listed as missing."""
        values = [self.readings[name] for name in names]
        for name, value in zip(names, values, strict=True):
            if value is None:
                self.missing(name, clause)
        return None if None in values else values

    def record(self, name: str, *, needed: bool = True) -> Any:
        """List a reading that has no limit of its own, and return it."""
        if (value := self.readings[name]) is not None:
            self.add(check_of(self.model, name), NOTED, value)
        elif needed:
            self.missing(name)
        return value

    def expect(
        self,
        sound: bool,
        *names: str,
        otherwise: Outcome = LEVEL_2,
        needed: bool = True,
        clause: str = "",
        rests_on: tuple[Ruling, ...] = (),
    ) -> None:
        """Judge yes-or-no observations, of which `sound` is the right answer."""
        for name in names:
            value = self.readings[name]
            if value is None:
                if needed:
                    self.missing(name, clause)
            elif value is not sound or not self.brief:
                outcome = PASS if value is sound else otherwise
                self.add(check_of(self.model, name, clause=clause), outcome, value, rests_on=rests_on)

    def compare(
        self, check: Check, value: float, limit: float, *terms: float, otherwise: Outcome = LEVEL_2, **more: Any
    ) -> bool:
        """Hold a number against its limit, and say whether it is within it."""
        sound = within(value, check.relation, limit)
        if not (sound and self.brief):
            self.add(check, PASS if sound else otherwise, value, limit, terms=terms, **more)
        return sound

    def limit(self, check: Check, limit: float, *terms: float, needed: bool = True, **more: Any) -> bool | None:
        """As `compare`, for the reading that the check names."""
        if (value := self.readings[check.field]) is None:
            if needed and not self.brief:
                self.add(check, MISSING, None, limit, terms=terms)
            return None
        if self.brief and within(value, check.relation, limit):
            return True
        return self.compare(check, value, limit, *terms, **more)

    def fraction(self, check: Check, length: str, divisor: float, *, needed: bool = True, **more: Any) -> None:
        """Hold a displacement against a fraction of a length. None at all is within any limit."""
        if self.brief and not self.readings[check.field]:
            return
        if (whole := self.readings[length]) is not None:
            self.limit(check, whole / divisor, whole, divisor, needed=needed, **more)
        else:
            self.unmeasured(check, length, needed=needed)

    def unmeasured(self, check: Check, *sizes: str, needed: bool = True) -> None:
        """List a defect whose limit cannot be had, because one of these sizes is blank."""
        if (value := self.readings[check.field]) is not None:
            self.add(check, NOTED if value else PASS, value)
        elif needed:
            self.add(check, MISSING)
        if value:
            self.given(*sizes, clause=check.clause)
