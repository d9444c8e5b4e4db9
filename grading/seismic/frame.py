"""The second level of a timber frame: annex A's forces, shared among its columns, and its drift (8.1.5 and 8.4)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate
from math import pi, sqrt
from typing import NamedTuple

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.calculation import LESS_SAFE, Factors, every_storey, factors_of, storey_name
from grading.seismic.checklists.analysis import Direction
from grading.seismic.checklists.timber import FrameStorey, TimberStructure
from grading.seismic.frame_members import Timber, check_beam, check_column, timber_of
from grading.seismic.member_grades import Members
from grading.seismic.sheet import ADVISORY, FAIL, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import ZONES, Site
from grading.seismic.spectrum import GRAVITY_M_S2, curve, from_the_top, shared_by_height
from grading.terms import Role
from grading.text import Text, joined
from grading.timber import Beam, Column

COVERED = ("8.3.4 a)", "8.3.4 b)", "8.3.4 c)", "8.3.5 a) 1)", "8.3.5 a) 2)", "8.3.5 a) 3)", "8.3.5 c)")
"""The first-level shortfalls that the calculation takes into account: lean, and the columns' decay and bow."""

_LEANS = {Direction.TRANSVERSE: "lean_in_plane_mm", Direction.LONGITUDINAL: "lean_out_of_plane_mm"}
_ANCIENT_YEARS = 800
_MOST_LOAD_FACTOR = 2
"""A column's design force is at most this times the gravity load that it carries, even under a light roof."""

_FORCE = Check(
    STANDARD,
    "A.2.2",
    Text("Seismic force F_EK", "总水平地震作用标准值 F_EK"),
    "kN",
    formula="0.72·α₁·G_eq = 0.72 × {} × {}",
)
_PERIOD = Check(STANDARD, "A.2.2", Text("Period by the frame's stiffness", "按构架刚度计算的基本周期"), "s")
_CARRIED = Check(
    STANDARD,
    "A.2.3",
    Text("Least weight that the columns carry", "由柱轴力推算的最小重力荷载"),
    "kN",
    formula="ΣN/{1} = {0}/{1}",
)
_STIFFNESS = Check(STANDARD, "8.4.1 a)", Text("Lateral stiffness", "抗侧刚度"), "kN/m")
_SWAY = Check(
    STANDARD, "8.4.1", Text("Stability coefficient θ", "重力二阶效应系数 θ"), "", "<", "P/(K·h) = {}/({} × {})"
)
_DRIFT = "(Δ₀/H + V/(K·h))/(1 − θ) = ({} + {}/({} × {}))/(1 − {})"
_RARE_DRIFT = Check(STANDARD, "A.2.6", Text("Drift in a rare earthquake", "罕遇地震位移角"), "", "≤", _DRIFT)
_DESIGN_DRIFT = Check(STANDARD, "A.2.6", Text("Drift in the design earthquake", "设防地震位移角"), "", "≤", _DRIFT)
_JOINT = Check(STANDARD, "8.4.1", Text("Moment at a column head", "柱头节点弯矩"), "kN·m", "≤", "R/γ_Ra = {}/{}")
_MAIN_BEAMS = Check(STANDARD, "8.4.2", Text("Main beams", "主要梁枋"), field="members")
_NOT_MEMBERS = Text("Not among the columns examined: {codes}.", "已勘查的柱中没有：{codes}。")
_NO_STOREY = Text("No storey lists: {codes}.", "下列柱未归入任何楼层：{codes}。")
_ANNEX_A = Ruling(
    Text(
        "G_eq is 1.15 G_E for one storey and, where the text is lost, 0.85 G_E for more. α is 0.25 or 0.95 as printed; "
        "with a measured period and a site class these are the peak of GB 50011's curve.",
        "G_eq 单层取 1.15 G_E，多层（原文缺失）取 0.85 G_E。α 按原文取 0.25 或 0.95；"
        "有实测周期和场地类别时，以其作为 GB 50011 影响系数曲线的最大值。",
    )
)
_SCALED = Ruling(
    Text(
        "In a zone above 0.20 g, 0.25 and 0.95 grow in proportion to GB 50011's α_max.",
        "高于 0.20 g 的地区，0.25 和 0.95 按 GB 50011 的 α_max 等比例提高。",
    ),
    house_rule=True,
)
_COLUMNS = Ruling(
    Text(
        "Each column is pinned at its foot and held at its head by its joints: k = 1/(h³/3EI + h²/k_j). "
        "One that was not examined counts as the weakest that was. A storey leans as its frame does, or as its worst "
        "column if that is more.",
        "柱脚铰接，柱头由半刚性节点约束：k = 1/(h³/3EI + h²/k_j)；未勘查的柱按已勘查的最弱者计；"
        "楼层的初始倾斜取构架与各柱倾斜中的最大者。",
    ),
    house_rule=True,
)
_SOFTER = Text(
    "The measured period is longer, which contradicts the stiffness. The members take the force of this period, and "
    "the drift is that of a frame {share:.3g} times as stiff, which has the measured one.",
    "实测周期更长，与所填刚度不符：构件验算按本周期取地震作用；位移按与实测周期相符的构架（刚度乘 {share:.3g}）计算。",
)
_TOO_LIGHT = Text(
    "The storeys' gravity loads come to {given:g} kN, which is less. They are raised to this.",
    "所填各层重力荷载合计 {given:g} kN，小于此值，按此值等比例提高。",
)
_JOINTS_UNCHECKED = Text("Not given, so the joints' strength is not checked.", "未填写，故未验算节点承载力。")
_RARE_DECIDES = Ruling(
    Text(
        "Drift in a rare earthquake decides. The limit of 1/100 is advice.",
        "以罕遇地震位移角判定，1/100 的限值仅作建议。",
    )
)


class _Storey(NamedTuple):
    entry: FrameStorey
    height_m: float
    weight_kn: float
    column_count: int
    joints_knm_rad: dict[Direction, float]
    columns: list[Timber[Column]]


def calculate(structure: TimberStructure, site: Site, members: Members) -> list[Finding]:
    if not structure.frame_storeys:
        return []
    factors = factors_of(structure, resistance=0.8)
    sheet = Sheet(structure, [*site.action(), factors.finding()])
    sheet.record("drift_limit_ratio", needed=(site.setting.greatest_age_years or 0) >= _ANCIENT_YEARS)
    columns = {
        member.code: timber_of(member, result, site.setting, sheet.findings)
        for member, result in members
        if isinstance(member, Column)
    }
    storeys = _storeys(structure, site, columns, sheet)
    beams = [
        timber_of(member, result, site.setting, sheet.findings)
        for member, result in members
        if isinstance(member, Beam) and result.role is Role.MAIN
    ]
    if not beams:
        sheet.add(_MAIN_BEAMS, MISSING)
    if not storeys:
        return sheet.findings

    storeys = _as_heavy_as_its_columns(storeys, sheet)
    across, along = (_sway(structure, site, storeys, direction, factors, sheet) for direction in _LEANS)
    if not across or not along:
        return sheet.findings
    greatest_knm = 0.0
    for storey, load_kn, *moments in zip(
        storeys, from_the_top([s.weight_kn for s in storeys]), across, along, strict=True
    ):
        name, heads_knm = storey_name(storey.entry.storey), list(map(max, *moments))
        greatest_knm = max(greatest_knm, *heads_knm)
        for column, head_knm in zip(storey.columns, heads_knm, strict=True):
            of = joined([name, column.member.code], Text(", ", " ")) if len(storeys) > 1 else column.member.code
            axial_kn = factors.gravity * load_kn / storey.column_count
            check_column(
                column, 1e3 * storey.height_m, axial_kn, head_knm, factors, Sheet(column.member, sheet.findings, of)
            )
        if holds_knm := storey.entry.joint_resistance_knm:
            limit = holds_knm / factors.resistance
            sheet.compare(_JOINT, max(heads_knm), limit, holds_knm, factors.resistance, otherwise=FAIL, of=name)
        else:
            sheet.add(check_of(FrameStorey, "joint_resistance_knm"), ADVISORY, note=_JOINTS_UNCHECKED, of=name)
    for beam in filter(None, beams):
        check_beam(beam, greatest_knm, factors, Sheet(beam.member, sheet.findings, beam.member.code))
    return sheet.findings


def _storeys(
    structure: TimberStructure, site: Site, timbers: dict[str, Timber[Column] | None], sheet: Sheet
) -> list[_Storey]:
    """Every storey with its columns, or none if anything is missing."""
    entries = every_storey(sheet, "frame_storeys", structure.frame_storeys or (), site.setting.storeys)
    storeys, unplaced = [], dict.fromkeys(timbers)
    for entry in entries:
        row = Sheet(entry, sheet.findings, storey_name(entry.storey))
        sizes = row.given("height_mm", "weight_kn", "column_count")
        joints = row.given(*(f"{direction}_joint_knm_rad" for direction in _LEANS))
        listed = dict.fromkeys(filter(None, map(str.strip, re.split("[,，、;；]", entry.columns or ""))))
        codes = list(listed or timbers)
        for code in codes:
            unplaced.pop(code, None)
        if (unknown := [code for code in codes if code not in timbers]) or not codes:
            note = _NOT_MEMBERS.format(codes=joined(unknown)) if unknown else None
            row.add(check_of(FrameStorey, "columns"), MISSING, note=note)
        elif sizes and joints and len(own := [timber for code in codes if (timber := timbers[code])]) == len(codes):
            by_direction = dict(zip(_LEANS, joints, strict=True))
            storeys.append(_Storey(entry, sizes[0] / 1e3, sizes[1], sizes[2], by_direction, own))
    if entries and unplaced:
        sheet.add(check_of(FrameStorey, "columns"), MISSING, note=_NO_STOREY.format(codes=joined(unplaced)))
    return storeys if len(storeys) == len(entries) else []


def _as_heavy_as_its_columns(storeys: list[_Storey], sheet: Sheet) -> list[_Storey]:
    """The storeys, made heavier where the design forces of the lowest columns show that they must be."""
    lowest, given_kn = storeys[0], sum(storey.weight_kn for storey in storeys)
    forces_kn = [column.member.axial_kn or 0 for column in lowest.columns]
    # Unless the storey names its columns, those above are among them, and carry the same weight a second time.
    design_kn = sum(forces_kn) if lowest.entry.columns or len(storeys) == 1 else max(forces_kn)
    if not exceeds(least_kn := design_kn / _MOST_LOAD_FACTOR, given_kn):
        return storeys
    note = _TOO_LIGHT.format(given=given_kn)
    sheet.add(_CARRIED, ADVISORY, least_kn, terms=(design_kn, _MOST_LOAD_FACTOR), note=note, rests_on=(LESS_SAFE,))
    return [storey._replace(weight_kn=storey.weight_kn * least_kn / given_kn) for storey in storeys]


def _stiffnesses_kn_m(storey: _Storey, direction: Direction) -> tuple[float, list[float]]:
    """The storey's, and each examined column's."""
    height_m, joint = storey.height_m, storey.joints_knm_rad[direction]
    rigidities_knm2 = (column.values.modulus * column.section.inertia_mm4 / 1e9 for column in storey.columns)
    each = [1 / (height_m**3 / (3 * rigidity) + height_m**2 / joint) for rigidity in rigidities_knm2]
    # Where more are listed than the storey has, they are of several storeys, and its own may be the weakest.
    return sum(sorted(each)[: storey.column_count]) + max(0, storey.column_count - len(each)) * min(each), each


def _period_s(storeys: Sequence[_Storey], direction: Direction) -> float:
    """By Rayleigh's method, from the sway under each storey's weight laid sideways."""
    weights_kn = [storey.weight_kn for storey in storeys]
    loaded = zip(from_the_top(weights_kn), storeys, strict=True)
    sways_m = accumulate(load_kn / _stiffnesses_kn_m(storey, direction)[0] for load_kn, storey in loaded)
    pairs = list(zip(weights_kn, sways_m, strict=True))
    return 2 * pi * sqrt(sum(kn * m**2 for kn, m in pairs) / sum(kn * m for kn, m in pairs) / GRAVITY_M_S2)


def _shears_kn(
    structure: TimberStructure, site: Site, storeys: Sequence[_Storey], direction: Direction, sheet: Sheet
) -> tuple[list[list[float]], float]:
    """Each storey's shear in the frequent, the design and the rare earthquake.

    With them comes the share of the frame's stiffness that its measured period bears out.
    """
    weights_kn = [storey.weight_kn for storey in storeys]
    heights_m = list(accumulate(storey.height_m for storey in storeys))
    equivalent_kn = (1.15 if len(storeys) == 1 else 0.85) * sum(weights_kn)
    shortest_s = measured_s = sheet.record(f"{direction}_period_s", needed=False)
    share = 1.0
    if measured_s and exceeds(measured_s, own_s := _period_s(storeys, direction)):
        shortest_s, share = own_s, (own_s / measured_s) ** 2
        sheet.add(_PERIOD, ADVISORY, own_s, of=direction.label, note=_SOFTER.format(share=share), rests_on=(LESS_SAFE,))
    zone, aim = site.zone, ZONES[0]
    shears = []
    for name, peak, period_s in (
        (Text("frequent earthquake", "多遇地震"), 0.25 * zone.frequent / aim.frequent, shortest_s),
        (Text("design earthquake", "设防地震"), zone.design, measured_s),
        (rare := Text("rare earthquake", "罕遇地震"), 0.95 * zone.rare / aim.rare, measured_s),
    ):
        influence = peak * site.terrain_factor
        if period_s and site.site_class:
            # A period under 0.1 s earns no relief, because shaking lengthens it.
            characteristic_s = site.characteristic_period_s(rare=name is rare)
            influence *= curve(max(period_s, 0.1), characteristic_s, structure.damping_ratio or 0.05)
        force_kn = 0.72 * influence * equivalent_kn
        of, rulings = joined([direction.label, name], Text(", ", "")), (_ANNEX_A, _SCALED)[: 1 if zone is aim else 2]
        sheet.add(_FORCE, NOTED, force_kn, terms=(influence, equivalent_kn), of=of, rests_on=rulings)
        shears.append(from_the_top(shared_by_height(force_kn, weights_kn, heights_m)))
    return shears, share


def _sway(
    structure: TimberStructure,
    site: Site,
    storeys: Sequence[_Storey],
    direction: Direction,
    factors: Factors,
    sheet: Sheet,
) -> list[list[float]] | None:
    """Check the drift, and give the design moment at each column's head, by storey. An unstable frame has none."""
    frame_height_mm = structure.frame_height_mm or 1e3 * sum(storey.height_m for storey in storeys)
    frame_tilt = (sheet.readings[_LEANS[direction]] or 0) / frame_height_mm
    loads_kn = from_the_top([storey.weight_kn for storey in storeys])
    shears_kn, share = _shears_kn(structure, site, storeys, direction, sheet)
    moments = []
    for storey, load_kn, frequent_kn, design_kn, rare_kn in zip(storeys, loads_kn, *shears_kn, strict=True):
        row = Sheet(
            structure, sheet.findings, joined([storey_name(storey.entry.storey), direction.label], Text(", ", ""))
        )
        height_m, (whole, each) = storey.height_m, _stiffnesses_kn_m(storey, direction)
        stiffness = share * whole
        # A column's survey does not say which way it leans, so it counts both ways.
        columns = (column.member for column in storey.columns)
        tilt = max(frame_tilt, *(column.lean_mm / (column.length_mm or 1e3 * height_m) for column in columns))
        row.add(_STIFFNESS, NOTED, stiffness, rests_on=(_COLUMNS,))
        theta = load_kn / (stiffness * height_m)
        if not row.compare(_SWAY, theta, 1, load_kn, stiffness, height_m, otherwise=FAIL):
            return None
        for check, shear_kn, limit, otherwise in (
            (_RARE_DRIFT, rare_kn, min(structure.drift_limit_ratio or 1, 1 / 30), FAIL),
            (_DESIGN_DRIFT, design_kn, 1 / 100, ADVISORY),
        ):
            drift = (tilt + shear_kn / (stiffness * height_m)) / (1 - theta)
            terms = tilt, shear_kn, stiffness, height_m, theta
            row.compare(check, drift, limit, *terms, otherwise=otherwise, rests_on=(_RARE_DECIDES,))
        total_knm = (factors.seismic * frequent_kn + factors.gravity * load_kn * tilt) * height_m / (1 - theta)
        moments.append([total_knm * own / whole for own in each])
    return moments
