"""What instruments show of a stone member: DB11/T 1190.2 annexes A to D."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import ADVISORY, NOTED, PASS
from grading.stone.members import STANDARD, Crack, Rock, Stone, WavePath
from grading.stone.ultrasound import crack_depth_mm, fitted_speed_km_per_s, orientation
from grading.text import Text, joined

LEAST_SOUND_SPEEDS_KM_PER_S = {Rock.QINGBAISHI: 4.5, Rock.HANBAIYU: 3.5}
"""B.2.6.1: of dry, unweathered stone."""


def _check(clause: str, en: str, zh: str, unit: str = "", **rest: Any) -> Check:
    return Check(STANDARD, clause, Text(en, zh), unit, **rest)


_SPEED = _check("B.2.6.1", "Wave speed", "超声波波速", "km/s", relation="≥", field="wave_speed_km_per_s")
_THROUGH = _check(
    "B.2.5.3", "Lowest wave speed through it", "对穿直透法最低波速", "km/s", relation="≥", formula="v = l/t = {}/{}"
)
_SURFACE = _check(
    "B.2.5.4", "Wave speed along a face", "直达波法平均波速", "km/s", relation="≥", formula="v = Σl²/Σ(l·t), n = {}"
)
_RECEIVERS = _check("B.2.5.4", "Receiving points", "接收点数", relation="≥")
_STRENGTH = _check("formula B.1", "Estimated test strength", "推算单轴抗压强度", "MPa", formula="32.06 × {} + 30.28")
_MODULUS = _check("formula B.2", "Estimated modulus", "推算弹性模量", "GPa", formula="4.92 × {} + 21.30")
_SLOW = {
    _SPEED: Text("Slow: the stone may be weathered, cracked or flawed.", "波速偏低：可能有风化、隐裂隙或内部缺陷。"),
    _THROUGH: Text(
        "Slow: there is an internal defect or weathering. X-rays can show which (A.2.1).",
        "波速偏低：内部存在缺陷或有风化，可用 X 射线探伤确认（A.2.1）。",
    ),
    _SURFACE: Text("Slow: the face has hidden cracks or is weathered.", "波速偏低：表面有隐裂隙或有风化。"),
}
_NOT_FOR_DESIGN = Ruling(
    Text(
        "Formula B.1 estimates a test strength, not a design value, and is never used in annex E.",
        "式 B.1 推算的是试验强度而非设计值，不用于附录 E 的验算。",
    )
)

_FLAW = _check("annex A", "Internal defect", "内部缺陷", "mm")
_SIZES = {
    "length_mm": _check("annex D", "Crack length", "裂隙长度", "mm", field="cracks.length_mm"),
    "width_mm": _check("annex D", "Crack width", "裂隙宽度", "mm", field="cracks.width_mm"),
    "depth_mm": _check("annex D", "Visible crack depth", "裂隙可见深度", "mm", field="cracks.depth_mm"),
}
_DIP = _check("C.1.2.4", "Dip of the crack", "裂隙面倾角", "°")
_DIP_DIRECTION = _check("C.1.2.4", "Direction of the dip", "裂隙面倾向", "°")
_CROSSING = _check(
    "C.1", "Reading across the crack", "跨缝测量", "mm", formula="d₁ = {}, d₂ = {}, v·t = {} × {}, α = {}°"
)
_DEPTH = _check("C.2", "Crack depth by ultrasound", "超声波法裂隙深度", "mm", formula="h = Σh/n = {}/{}")
_NO_SOLUTION = Text("No solution: v·t is not more than d₁ + d₂.", "无解：v·t 不大于 d₁ + d₂。")
_NO_SPEED = Text("No depth can be worked out without a wave speed.", "缺少波速，无法计算裂隙深度。")
_TOO_FEW = Text("Three to five readings that have a solution are asked for.", "应取 3～5 次有效测量的平均值。")
_ALONG_THE_CRACK = Ruling(Text("An oblique crack's depth is measured along it.", "斜裂隙的深度沿裂隙面量取。"))


def wave_speeds(stone: Stone) -> list[Finding]:
    """Each speed that was measured, against the least of sound stone where annex B gives one."""
    speeds: list[tuple[Check, float, tuple[float, ...]]] = []
    if stone.wave_speed_km_per_s:
        speeds.append((_SPEED, stone.wave_speed_km_per_s, ()))
    if through := _readings(stone, WavePath.THROUGH):
        distance, time = min(through, key=lambda reading: reading[0] / reading[1])
        speeds.append((_THROUGH, distance / time, (distance, time)))
    if surface := _readings(stone, WavePath.SURFACE):
        speeds.append((_SURFACE, fitted_speed_km_per_s(surface), (len(surface),)))
    least = LEAST_SOUND_SPEEDS_KM_PER_S.get(stone.stone or Rock.OTHER)
    return [
        Finding(check, ADVISORY, speed, least, terms, note=_SLOW[check])
        if least and exceeds(least, speed)
        else Finding(check, PASS if least else NOTED, speed, least, terms)
        for check, speed, terms in speeds
    ]


def wave_findings(stone: Stone, speeds: list[Finding]) -> Iterator[Finding]:
    """Annex B. Its estimates come from the lowest speed, and hold for its two stones only."""
    yield from speeds
    if 0 < (points := len(_readings(stone, WavePath.SURFACE))) < 4:
        yield Finding(_RECEIVERS, ADVISORY, points, 4)
    if stone.stone in LEAST_SOUND_SPEEDS_KM_PER_S:
        speed = min(finding.value for finding in speeds if isinstance(finding.value, float))
        yield Finding(_STRENGTH, NOTED, 32.06 * speed + 30.28, terms=(speed,), rests_on=(_NOT_FOR_DESIGN,))
        yield Finding(_MODULUS, NOTED, 4.92 * speed + 21.30, terms=(speed,))


def flaw_findings(stone: Stone) -> Iterator[Finding]:
    """Annex A, as a record."""
    for flaw in stone.flaws or ():
        image = flaw.image and Text("X-ray image {number}", "X 射线影像 {number}").format(number=flaw.image)
        yield Finding(_FLAW, NOTED, flaw.size_mm, of=flaw.location, note=remarks(flaw.description, image))


def crack_measurements(stone: Stone, crack: Crack) -> Iterator[Finding]:
    """One crack's sizes in the register (annex D), and its dip and depth (annex C)."""
    for name, check in _SIZES.items():
        if (size_mm := vars(crack)[name]) is not None:
            yield Finding(check, NOTED, size_mm, of=crack.code)
    dip = crack.dip_deg or 90
    if crack.plane_points and (plane := orientation(crack.plane_points)):
        dip = crack.dip_deg or plane[0]
        yield Finding(_DIP, NOTED, plane[0], of=crack.code)
        yield Finding(_DIP_DIRECTION, NOTED, plane[1], of=crack.code)
    if not crack.crossings:
        return
    if not (speed := crack.wave_speed_km_per_s or _highest_speed(stone)):
        yield Finding(_DEPTH, ADVISORY, of=crack.code, note=_NO_SPEED)
        return
    depths = []
    for d1, d2, time in crack.crossings:
        depth = crack_depth_mm(d1, d2, speed * time, dip)
        outcome, note = (ADVISORY, _NO_SOLUTION) if depth is None else (NOTED, None)
        yield Finding(_CROSSING, outcome, depth, terms=(d1, d2, speed, time, dip), of=crack.code, note=note)
        depths += [] if depth is None else [depth]
    if depths:
        outcome, note = (ADVISORY, _TOO_FEW) if len(depths) < 3 else (NOTED, None)
        rulings = () if dip == 90 else (_ALONG_THE_CRACK,)
        terms = sum(depths), len(depths)
        yield Finding(_DEPTH, outcome, fmean(depths), terms=terms, of=crack.code, note=note, rests_on=rulings)


def remarks(*parts: Text | str | None) -> Text | None:
    """Whichever of the surveyor's words were given, as one note."""
    given = [part for part in parts if part]
    return joined(given, Text("; ", "；")) if given else None


def _readings(stone: Stone, path: WavePath) -> list[tuple[float, float]]:
    return [(each.distance_mm, each.time_us) for each in stone.wave_readings or () if each.path is path]


def _highest_speed(stone: Stone) -> float:
    """The highest gives the deepest crack."""
    speeds = [distance / time for distance, time in _readings(stone, WavePath.THROUGH)]
    if surface := _readings(stone, WavePath.SURFACE):
        speeds.append(fitted_speed_km_per_s(surface))
    return max([*speeds, stone.wave_speed_km_per_s or 0])
