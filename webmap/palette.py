"""The colour and the shape of every state, the same on pages, maps, charts and reports.

Colour is never the only cue, and only what was examined in full is green.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Tone:
    name: str
    colour: str
    path: str
    """An SVG path in a box of 12 by 12, filled by the even-odd rule."""
    hollow: bool = False
    """Whether it stands for an estimate. An area or a bar of it is hatched."""

    @property
    def css(self) -> str:
        """Its class, with a pale ground for words and a dark ink for them."""
        wash, deep = self._mixed(0.12, 255), self._mixed(0.55, 0)
        return f".tone-{self.name} {{ --tone: {self.colour}; --wash: {wash}; --deep: {deep}; }}"

    def _mixed(self, share: float, rest: int) -> str:
        return "#" + bytes(round(share * part + (1 - share) * rest) for part in bytes.fromhex(self.colour[1:])).hex()


_DISC = "M1 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0z"
GRAVE = Tone("grave", "#741016", "M6 12L0 1h12z")
DANGER = Tone("danger", "#c62828", "M6 0l6 11H0z")
WARNING = Tone("warning", "#e8710a", "M6 0l6 6-6 6-6-6z")
CAUTION = Tone("caution", "#d9a800", "M1.5 1.5h9v9h-9z")
FAIR = Tone("fair", "#7aa83c", "M6 .5l5.5 4-2.1 6.5H2.6L.5 4.5z")
SOUND = Tone("sound", "#2b7a4b", _DISC)
KNOWN = Tone("known", "#27617a", _DISC)
PARTIAL = Tone("partial", "#7d8fb3", _DISC + "M6 2.6a3.4 3.4 0 0 1 0 6.8z")
UNKNOWN = Tone("unknown", "#8c9196", _DISC + "M2.6 6a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0z")
WARNING_ESTIMATED = Tone("warning-estimated", WARNING.colour, WARNING.path + "M6 2.7L9.3 6 6 9.3 2.7 6z", hollow=True)
CAUTION_ESTIMATED = Tone("caution-estimated", CAUTION.colour, CAUTION.path + "M3.3 3.3h5.4v5.4H3.3z", hollow=True)
TONES = (GRAVE, DANGER, WARNING, WARNING_ESTIMATED, CAUTION, CAUTION_ESTIMATED, PARTIAL, UNKNOWN, FAIR, SOUND, KNOWN)
"""Worst first. What is not known comes before anything that looks safe."""

_TONES: dict[str, dict[Any, Tone]] = {
    "risk": {"urgent": DANGER, "high": WARNING, "medium": CAUTION, "low": SOUND},
    "tier": {1: DANGER, 2: WARNING, 3: CAUTION, 4: SOUND},
    "grade": {"d": DANGER, "c": WARNING, "b": FAIR, "a": SOUND},
    "verdict": {"fail": DANGER, "needs_level_2": CAUTION, "incomplete": PARTIAL, "pass": SOUND},
    "damage": {"D": GRAVE, "C": DANGER, "B": WARNING, "A": SOUND},
    "coverage": {"surveyed": KNOWN, "incomplete": PARTIAL},
    "outcome": {"fail": DANGER, "needs_level_2": CAUTION, "pass": SOUND, "advisory": KNOWN, "noted": KNOWN},
    "severity": {"urgent": DANGER, "serious": WARNING, "general": CAUTION},
    "harm": {"collapsed": GRAVE, "severe": DANGER, "moderate": WARNING, "slight": CAUTION, "intact": KNOWN},
    "due": {"missed": WARNING, "soon": CAUTION, "done": KNOWN},
    "outlook": {"beyond": DANGER, "crossing": WARNING, "distant": KNOWN, "steady": KNOWN},
}


def tone_of(column: str, value: Any, complete: bool | None = True) -> Tone:
    """The tone of a value in one of these columns. A good grade from an incomplete survey is not yet good.

    >>> tone_of("grade", "a").name, tone_of("grade", "a", complete=False).name, tone_of("tier", None).name
    ('sound', 'partial', 'unknown')
    """
    tone = _TONES[column].get(value, UNKNOWN)
    return PARTIAL if tone in (FAIR, SOUND) and not complete else tone


def risk_tone(risk: str | None, basis: str | None) -> Tone:
    """Solid for what was seen, and hollow for an estimate, which is never red or green.

    >>> [risk_tone(*each).name for each in (("high", "register"), ("high", "estimate"), ("low", "estimate"))]
    ['warning', 'warning-estimated', 'unknown']
    """
    tone = tone_of("risk", risk)
    return {WARNING: WARNING_ESTIMATED, CAUTION: CAUTION_ESTIMATED}.get(tone, UNKNOWN) if basis == "estimate" else tone
