"""From findings to a verdict."""

from __future__ import annotations

from msgspec import Struct

from grading.findings import Finding
from grading.terms import Verdict


class PartResult(Struct, frozen=True):
    """The verdict on the ground, the structure or the protected parts."""

    verdict: Verdict
    findings: list[Finding]
    level: int = 1
    """The level of appraisal, 1 or 2, that decided the verdict."""
