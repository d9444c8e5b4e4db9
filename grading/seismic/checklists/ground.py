"""The fields of the site, the subsoil and the foundation or platform (chapter 7)."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from grading.fields import ImpossibleError, Record, Vouch
from grading.seismic.checklists.analysis import NO_IF_NONE, ZERO_IF_NONE, Analysed, fact, merit, reading, refuse_above
from grading.terms import SiteClass
from grading.text import Choice, Text

_WORSE_DIRECTION = Text("In the worse of the two directions.", "取两个主轴方向中的较大值。")


class Terrain(Choice):
    FAVOURABLE = "favourable", "Favourable", "有利地段", "有利"
    ORDINARY = "ordinary", "Ordinary", "一般地段", "一般"
    UNFAVOURABLE = "unfavourable", "Unfavourable", "不利地段", "不利"
    DANGEROUS = "dangerous", "Dangerous", "危险地段", "危险"


class Soil(Choice):
    """The bearing stratum, in the groups that ζ_a and ζ_c tell apart."""

    ROCK = "rock", "Rock", "岩石"
    DENSE_GRAVEL = "dense_gravel", "Dense gravel soil", "密实碎石土"
    GRAVEL = "gravel", "Medium or slightly dense gravel soil", "中密或稍密碎石土"
    DENSE_COARSE_SAND = "dense_coarse_sand", "Dense gravelly, coarse or medium sand", "密实砾、粗、中砂"
    COARSE_SAND = "coarse_sand", "Medium or slightly dense gravelly, coarse or medium sand", "中密或稍密砾、粗、中砂"
    DENSE_FINE_SAND = "dense_fine_sand", "Dense or medium-dense fine or silty sand", "密实或中密细、粉砂"
    FINE_SAND = "fine_sand", "Slightly dense fine or silty sand", "稍密细、粉砂"
    SILT = "silt", "Silt or silty clay", "粉土或粉质黏土", "粉土", "粉质黏土"
    CLAY = "clay", "Clay", "黏土"
    HARD_LOESS = "hard_loess", "Hard loess", "坚硬黄土"
    PLASTIC_LOESS = "plastic_loess", "Plastic loess", "可塑黄土"
    SOFT = "soft", "Mud, loose sand, fill or recent loess", "淤泥、松散砂、杂填土或新近黄土", "淤泥", "杂填土"


class Saturated(Choice):
    NONE = "none", "None", "无"
    SAND = "sand", "Sand", "饱和砂土", "砂土"
    SILT = "silt", "Silt", "饱和粉土", "粉土"


class SoilLayer(Record):
    """One layer of a borehole, from the surface down."""

    thickness_m: float | None = fact("Layer thickness", "土层厚度", "7.1.1", "m", ge=0.001, le=1000)
    shear_wave_m_s: float | None = fact("Shear-wave speed", "剪切波速", "7.1.1", "m/s", ge=0.001, le=5000)


class PenetrationTest(Record):
    """One standard penetration test in saturated sand or silt, and the slice of soil that it stands for."""

    depth_m: float | None = fact("Test depth", "标贯点深度", "7.4.1 c)", "m", ge=0.001, le=100)
    blows: float | None = fact("Blow count", "标贯锤击数", "7.4.1 c)", ge=0, le=200)
    top_m: float | None = fact("Top of its slice", "代表土层顶面深度", "7.4.1 c)", "m", ge=0, le=100)
    bottom_m: float | None = fact("Bottom of its slice", "代表土层底面深度", "7.4.1 c)", "m", ge=0.001, le=100)
    clay_percent: float | None = fact(
        "Clay content",
        "黏粒含量",
        "7.4.1 c)",
        "%",
        ge=0,
        le=100,
        hint=Text("For silt only. Blank is 3, as for sand.", "仅粉土填写；留空时同砂土取 3。"),
    )

    @model_validator(mode="after")
    def _inside_its_slice(self) -> Self:
        refuse_above(self, "top_m", "depth_m")
        refuse_above(self, "depth_m", "bottom_m")
        if self.top_m is not None and self.bottom_m is not None and self.top_m >= self.bottom_m:
            raise ImpossibleError("bottom_m", Text("the bottom must be below the top", "底面应低于顶面"))
        return self


class _Readings(Record):
    terrain: Terrain | None = fact("Terrain", "地段类别", "7.1.1")
    site_class: SiteClass | None = fact(
        "Site class found on site",
        "实测场地类别",
        "7.1.1",
        hint=Text("Leave blank where soil layers are listed.", "已填土层波速时可留空。"),
    )
    geohazard: bool | None = fact("On a slope or within reach of a geohazard", "位于斜坡或地质灾害影响范围内", "7.1.4")
    site_stable: bool | None = merit(
        "Site assessed as stable",
        "场地经评估为稳定",
        "7.1.3",
        hint=Text("Needed on unfavourable terrain or near a geohazard.", "不利地段或地质灾害影响范围内需填写。"),
        vouches=Vouch(),
    )
    terrain_factor: float | None = fact(
        "Terrain amplification",
        "地形增大系数",
        "7.1.3",
        ge=1,
        le=1.6,
        hint=Text(
            "Blank is 1.6 on unfavourable or dangerous terrain, else 1.", "留空时不利、危险地段取 1.6，其余取 1。"
        ),
    )
    stands_on_wall: bool | None = fact(
        "Stands on a city wall",
        "建于城墙或城台之上",
        "10.2.4",
        hint=Text("For a gate tower or the like. Blank is no.", "城楼、角楼、敌楼等填“是”；留空时按“否”处理。"),
    )
    wall_passes: bool | None = merit(
        "That wall passed its second level",
        "所在城墙经第二级鉴定满足要求",
        "10.2.4",
        vouches=Vouch(),
        hint=Text("Leave blank until it has passed or failed.", "得出满足或不满足的结论之前留空。"),
    )
    static_defects: bool | None = reading("Serious defects under static load", "静载下有严重缺陷", "7.4.2")
    foundation_decayed: bool | None = reading(
        "Foundation corroded, loose or spalling", "基础腐蚀酥碱或松散剥落", "7.3.1 a)"
    )
    platform_voids: bool | None = reading(
        "Voids in the platform's fill", "台基夯土有明显空洞", "7.3.1 b)", hint=NO_IF_NONE
    )
    platform_facing_damaged: bool | None = reading(
        "Platform facing loose, cracked or spalling", "台基包砌松散开裂或剥落", "7.3.1 b)", hint=NO_IF_NONE
    )
    settlement_signs: bool | None = reading("Settlement cracks or lean above", "上部结构有沉降裂缝或倾斜", "7.3.1 c)")
    settlement_mm_per_month: list[Annotated[float, Field(ge=0, le=1000)]] | None = reading(
        "Monthly settlement",
        "逐月沉降量",
        "7.3.2 a)",
        "mm",
        hint=Text(
            "Consecutive months, oldest first. Two at least where there are signs of settlement.",
            "按时间顺序填连续各月；有沉降迹象时至少两个月。",
        ),
    )
    settlement_crack_mm: float | None = reading(
        "Settlement crack width", "沉降裂缝宽度", "7.3.2 a)", "mm", ge=0, le=1000, hint=ZERO_IF_NONE
    )
    settlement_crack_active: bool | None = reading(
        "Settlement crack still growing",
        "沉降裂缝仍在发展",
        "7.3.2 a)",
        vouches=Vouch(("settlement_crack_mm", "settlement_mm_per_month"), demand=False),
    )
    below_foundation_code: bool | None = reading(
        "Bearing or liquefaction measures fail GB 50007", "承载力或抗液化措施不符合 GB 50007", "7.3.2 b)"
    )
    local_damage: bool | None = reading("Building locally damaged", "建筑局部有损伤", "7.3.2 b)")
    may_slide_again: bool | None = reading("Has slid and may slide again", "曾经滑动且可能再滑动", "7.3.2 c)")

    soft_soil: bool | None = fact("Soft soil under the foundation", "主要受力层有软弱土", "7.4.1 a)")
    soft_layer_m: float | None = fact("Soft layer thickness", "软弱土层厚度", "7.3.1 f) 2)", "m", ge=0, le=200)
    characteristic_bearing_kpa: float | None = fact(
        "Characteristic bearing f_ak", "地基承载力特征值 f_ak", "7.3.1 f) 1)", "kPa", ge=0.001, le=50_000
    )
    subsidence_acceptable: bool | None = merit(
        "Seismic subsidence assessed as acceptable", "震陷经鉴定可接受", "7.3.1 d)", vouches=Vouch()
    )
    saturated_soil: Saturated | None = fact("Saturated sand or silt", "饱和砂土或粉土", "7.3.1 d)")
    liquefaction_insensitive: bool | None = fact("Insensitive to liquefaction", "对液化沉陷不敏感", "7.3.1 e) 1)")
    old_deposit: bool | None = fact("Deposit is Q3 or older", "地质年代为 Q3 或更早", "7.3.1 e) 2)")
    clay_percent: float | None = fact("Clay content of the silt", "粉土黏粒含量", "7.3.1 e) 2)", "%", ge=0, le=100)
    cover_m: float | None = fact(
        "Non-liquefiable cover",
        "上覆非液化土层厚度",
        "7.3.1 e) 2)",
        "m",
        ge=0,
        le=200,
        hint=Text("Without any mud.", "扣除淤泥和淤泥质土层。"),
    )
    water_depth_m: float | None = fact("Water table depth", "地下水位深度", "7.3.1 e) 2)", "m", ge=0, le=500)
    footing_depth_m: float | None = fact("Footing depth", "基础埋置深度", "7.3.1 e) 2)", "m", ge=0, le=50)

    soil: Soil | None = fact("Bearing stratum", "持力层岩土类别", "7.4.1 b)")
    bearing_kpa: float | None = fact(
        "Corrected bearing f_a", "修正后的承载力特征值 f_a", "7.4.1 b)", "kPa", ge=0.001, le=50_000
    )
    static_pressure_kpa: float | None = reading(
        "Static base pressure", "静载基底平均压力", "7.4.2", "kPa", ge=0.001, le=50_000
    )
    seismic_pressure_kpa: float | None = reading(
        "Mean seismic base pressure",
        "地震组合基底平均压力",
        "7.4.1 a)",
        "kPa",
        ge=0.001,
        le=50_000,
        hint=_WORSE_DIRECTION,
        vouches=Vouch(("static_pressure_kpa",)),
    )
    edge_pressure_kpa: float | None = reading(
        "Greatest seismic edge pressure",
        "地震组合基底边缘最大压力",
        "7.4.1 a)",
        "kPa",
        ge=0.001,
        le=50_000,
        hint=_WORSE_DIRECTION,
        vouches=Vouch(("static_pressure_kpa",)),
    )
    liquefaction_treated: bool | None = merit(
        "Measures against liquefaction suffice", "抗液化措施满足要求", "7.4.1 c)", vouches=Vouch()
    )
    overburden_m: float | None = fact(
        "Overburden depth",
        "覆盖层厚度",
        "7.1.1",
        "m",
        ge=0,
        le=5000,
        hint=Text(
            "Blank is the depth at which the layers pass 500 m/s for good.", "留空时取其下波速均大于 500 m/s 的深度。"
        ),
    )
    layers: list[SoilLayer] | None = fact("Soil layers", "土层波速", "7.1.1")
    penetration_tests: list[PenetrationTest] | None = fact("Penetration tests", "标准贯入试验", "7.4.1 c)")


class Ground(Analysed, _Readings):
    """The site, the subsoil and the foundation or platform."""

    rests_on: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse_above(self, "seismic_pressure_kpa", "edge_pressure_kpa")
        tests = self.penetration_tests or ()
        slices = sorted((t.top_m, t.bottom_m) for t in tests if t.top_m is not None and t.bottom_m is not None)
        if any(lower[0] < upper[1] for upper, lower in pairwise(slices)):
            cause = Text("two slices overlap; list the worst borehole only", "代表土层相互重叠；请只填最不利的一个钻孔")
            raise ImpossibleError("penetration_tests", cause)
        return self
