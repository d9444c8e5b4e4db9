"""What is recorded after an earthquake: the 13 factors of tables 7 to 10, and any weights of the user's own."""

from __future__ import annotations

from typing import Any, ClassVar, Self

from pydantic import model_validator

from grading.damage import weights
from grading.fields import ImpossibleError, Record, declared, field
from grading.terms import DamageGrade
from grading.text import Text, figure, joined

PAPER = "Pan et al. 2016"

Judged = DamageGrade | list[float] | None
Measured = DamageGrade | list[float] | float | None

_SUM_TOLERANCE = 0.005
_GREATEST = {"capacity": 20, "drift": 1, "decay": 1, "age": 10_000}
"""A capacity of 85 is a percentage, and must not pass as a sound ratio."""
_FORMS = Text("Give A to D, or four memberships that sum to 1.", "填 A 至 D，或总和为 1 的四个隶属度。")
_MEASURED_FORMS = Text(
    "Give the number, A to D, or four memberships that sum to 1.", "填实测值、A 至 D，或总和为 1 的四个隶属度。"
)


def _factor(en: str, zh: str, table: int, criteria: Text, forms: Text = _FORMS, **meaning: Any) -> Any:
    return field(en, zh, clause=f"{PAPER} table {table}", hint=joined([criteria, forms], Text(" ", "")), **meaning)


def _comparisons(en: str, zh: str, table: int) -> Any:
    hint = Text(
        "Blank takes the paper's. Rows and columns follow the order of the factors.",
        "留空时采用论文的矩阵。行列顺序与各因素的顺序相同。",
    )
    return field(en, zh, clause=f"{PAPER} table {table}", hint=hint, lasting=True)


class Part(Record):
    """One of the three parts of a building. `factors` are in the order of its comparison matrix."""

    factors: ClassVar[tuple[str, ...]]
    published: ClassVar[weights.Matrix]

    @property
    def own_matrix(self) -> weights.Matrix | None:
        return getattr(self, "comparisons", None)

    @model_validator(mode="before")
    @classmethod
    def _no_flags(cls, values: Any) -> Any:
        """Left to pydantic, a capacity of `true` would be a sound 1.0."""
        for name in cls.factors if isinstance(values, dict) else ():
            if isinstance(values.get(name), bool):
                raise ImpossibleError(name, _FORMS)
        return values

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for name in self.factors:
            value = getattr(self, name)
            if isinstance(value, list) and (len(value) != 4 or min(value) < 0 or abs(sum(value) - 1) > _SUM_TOLERANCE):
                cause = Text(
                    "memberships are four numbers from 0 to 1 that sum to 1, not {found}",
                    "隶属度应为 0 至 1 之间、总和为 1 的四个数，而不是 {found}",
                )
                raise ImpossibleError(name, cause.format(found=joined(map(figure, value[:8]))))
            if isinstance(value, float) and not 0 <= value <= _GREATEST[name]:
                cause = Text(
                    "{what} must be from 0 to {most}, not {found}", "{what}应在 0 至 {most} 之间，而不是 {found}"
                )
                what = declared(type(self))[name].label
                raise ImpossibleError(name, cause.format(what=what, most=_GREATEST[name], found=figure(value)))
        if self.own_matrix is not None:
            weights.check_matrix("comparisons", self.own_matrix, len(self.factors))
        return self


class BeamDeflection(Record):
    """One beam, or one load case of a beam."""

    name: str = field("Beam or load case", "梁枋或工况", required=True, lasting=True, identifies=True)
    span_mm: float | None = field("Span", "计算跨度", unit="mm", ge=100, le=100_000, lasting=True)
    depth_mm: float | None = field("Depth", "截面高度", unit="mm", ge=10, le=10_000, lasting=True)
    deflection_mm: float | None = field("Deflection", "实测挠度", unit="mm", ge=0, clause=f"{PAPER} table 10")

    @model_validator(mode="after")
    def _within_its_span(self) -> Self:
        for name in ("depth_mm", "deflection_mm"):
            if self.span_mm and (getattr(self, name) or 0) > self.span_mm:
                raise ImpossibleError(name, Text("this cannot be more than the span", "此值不应大于计算跨度"))
        return self


class Superstructure(Part):
    factors = ("capacity", "deflection", "drift", "cracks", "joints", "decay", "age", "materials")
    published = weights.SUPERSTRUCTURE

    capacity: Measured = _factor(
        "Superstructure capacity", "上部结构承载力", 10, Text("R/(γ₀S).", "R/(γ₀S)。"), _MEASURED_FORMS
    )
    deflection: Judged = _factor(
        "Beam deflection", "梁枋挠度", 10, Text("Or list the measured beams.", "也可逐根填写实测梁枋。")
    )
    beams: list[BeamDeflection] | None = field("Measured beams", "实测梁枋", clause=f"{PAPER} table 10")
    drift: Measured = _factor(
        "Storey drift",
        "层间位移角",
        10,
        Text("The largest, as a ratio: 0.02 for 1/50.", "取最大值，1/50 填 0.02。"),
        _MEASURED_FORMS,
    )
    cracks: Judged = _factor(
        "Cracks",
        "裂缝",
        10,
        Text(
            "A: none to speak of. B: a few, in minor places. C: a few, in vital places. D: many, in vital places.",
            "A：未见明显裂缝；B：少量，位于次要部位；C：少量，位于重要部位；D：较多，位于重要部位。",
        ),
    )
    joints: Judged = _factor(
        "Joints and ties",
        "连接构造",
        10,
        Text(
            "A: sound. B: loose, or tenons starting to pull out. C: weak ties, crushing up to 4 mm. "
            "D: rotten, eaten or broken, or crushing over 4 mm.",
            "A：完好；B：松动或榫头开始拔出；C：拉结薄弱，横纹压缩不超过 4 mm；D：腐朽、虫蛀、断裂或压缩超过 4 mm。",
        ),
    )
    decay: Measured = _factor(
        "Decay", "腐朽", 10, Text("The decayed share of a section.", "腐朽变质面积占整个截面的比值。"), _MEASURED_FORMS
    )
    age: Measured = _factor(
        "Age in years",
        "建成年数",
        10,
        Text("Blank is counted from the building's year or period.", "留空时按建筑的建造年份或年代推算。"),
        _MEASURED_FORMS,
        lasting=True,
    )
    materials: Judged = _factor(
        "Main materials",
        "主要材料",
        10,
        Text(
            "A: timber. B: timber with stone or brick. C: brick or stone. D: more than two, mixed.",
            "A：木材；B：石木或砖木；C：砖、石；D：两种以上混用。",
        ),
        lasting=True,
    )
    comparisons: list[list[float]] | None = _comparisons("Superstructure comparison matrix", "上部结构判断矩阵", 3)


class Foundation(Part):
    factors = ("capacity", "damage", "column_bases")
    published = weights.FOUNDATION

    capacity: Measured = _factor("Foundation capacity", "基础承载力", 8, Text("R/(γ₀S).", "R/(γ₀S)。"), _MEASURED_FORMS)
    damage: Judged = _factor(
        "Foundation damage",
        "基础损伤",
        8,
        Text(
            "Corrosion, crumbling, loosening or spalling. A: none to speak of. B: slight. C: moderate. D: severe.",
            "腐蚀、酥碱、松散或剥落。A：不明显；B：轻度；C：中等；D：严重。",
        ),
    )
    column_bases: Judged = _factor(
        "Column bases",
        "柱础连接",
        9,
        Text(
            "A: level and sound. B: off centre, weathered or cracked, within limits. "
            "C: under 3/5 of the foot bears, or it has slid over 1/6 of its width. D: both, with cracks over 1 mm.",
            "A：平整完好；B：有偏心、风化或裂缝但未超限；C：抵承面积比小于 3/5 或错位比大于 1/6；"
            "D：两者兼有，且缝宽大于 1 mm。",
        ),
    )
    comparisons: list[list[float]] | None = _comparisons("Foundation comparison matrix", "基础判断矩阵", 4)


class Subsoil(Part):
    factors = ("capacity", "settlement")
    published = weights.SUBSOIL

    capacity: Measured = _factor(
        "Subsoil capacity",
        "地基承载力",
        7,
        Text("The lesser of f_sc/P_d and 1.2f_sc/P_dmax.", "取 f_sc/P_d 与 1.2f_sc/P_dmax 的较小值。"),
        _MEASURED_FORMS,
    )
    settlement: Judged = _factor(
        "Uneven settlement",
        "不均匀沉降",
        7,
        Text(
            "A: no sign. B: within the allowance, under 2 mm a month. C: beyond either, or cracks over 5 mm. "
            "D: far beyond and quickening, or cracks over 10 mm.",
            "A：无迹象；B：未超允许值且每月小于 2 mm；C：超出其一，或沉降裂缝宽于 5 mm；"
            "D：远超允许值且在加快，或裂缝宽于 10 mm。",
        ),
    )
    comparisons: list[list[float]] | None = _comparisons("Subsoil comparison matrix", "地基判断矩阵", 5)


class Damage(Record):
    superstructure: Superstructure | None = field("Superstructure", "上部结构", clause=f"{PAPER} table 10")
    foundation: Foundation | None = field("Foundation", "基础", clause=f"{PAPER} table 8")
    subsoil: Subsoil | None = field("Subsoil", "地基", clause=f"{PAPER} table 7")
    emphasis: list[float] | None = field(
        "Emphasis β",
        "权重调整向量 β",
        clause=f"{PAPER} formula 3",
        hint=Text(
            "Three positive numbers, for superstructure, foundation and subsoil. Blank is equal.",
            "三个正数，依次对应上部结构、基础、地基。留空时三者相等。",
        ),
    )
    comparisons: list[list[float]] | None = _comparisons("Comparison matrix of the parts", "系统层判断矩阵", 6)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.emphasis is not None and (len(self.emphasis) != 3 or min(self.emphasis) <= 0):
            cause = Text("three positive numbers are needed, one for each part", "应为三个正数，每个部分一个")
            raise ImpossibleError("emphasis", cause)
        if self.comparisons is not None:
            weights.check_matrix("comparisons", self.comparisons, 3)
        return self
