"""What the methods need to know of a building and its site."""

from __future__ import annotations

from dataclasses import dataclass

from grading.terms import SiteClass, StructureType


@dataclass(frozen=True, slots=True)
class Setting:
    """The circumstances of one appraisal. `None` is not known, and a rule then takes the safer side."""

    importance: float = 1.1
    """γ: 1.1 for World Heritage, national and unknown levels, else 1.0."""
    least_age_years: int | None = None
    greatest_age_years: int | None = None
    """The two ages differ where only a dynasty is known. Each rule takes the one that is safer for it."""
    structure: StructureType | None = None
    storeys: int | None = None
    site_class: SiteClass | None = None
    zone_pga_g: float | None = None
    zone_group: int | None = None
    in_beijing: bool = False
    """The two DB11 standards are Beijing's. Elsewhere they run with a note on scope."""
