"""A survey: what was seen and measured on one building on one day."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self, cast

from msgspec import json, to_builtins
from pydantic import Field, ValidationInfo, field_validator, model_validator

from grading.damage import Damage
from grading.fields import ImpossibleError, Record, Vouch, Worse, declared, field
from grading.groups import GroupStatement, covered
from grading.members import Code, Member, Statement
from grading.periods import span_of
from grading.seismic import STRUCTURE_MODELS, AnyStructure, Ground, ProtectedPart
from grading.stone import Stone
from grading.terms import Level, MemberKind, SiteClass, StructureType
from grading.text import Text, joined
from grading.timber import TimberMember

AnyMember = Annotated[TimberMember | Stone, Field(discriminator="kind")]

SHAKING = ("site_class", "zone_pga_g", "zone_group")
"""The facts of a site that set the earthquake which its buildings are appraised for."""

_HOUSE_RULE = "house rule"


class SiteFacts(Record):
    """The site as the survey names it. A catalogue's own facts about the site come first."""

    code: Code = field("Site code", "文物点编号", required=True, lasting=True, aliases=("文物编号", "遗产点编号"))
    name: str | None = field("Site name", "文物点名称", lasting=True, aliases=("文物名称",))
    level: Level | None = field("Protection level", "保护级别", lasting=True, aliases=("级别", "文物级别"))
    world_heritage: bool | None = field("World Heritage", "世界文化遗产", lasting=True, aliases=("世界遗产",))
    lon: float | None = field("Longitude", "经度", unit="°", ge=-180, le=180, lasting=True)
    lat: float | None = field("Latitude", "纬度", unit="°", ge=-90, le=90, lasting=True)
    region: str | None = field("Region code", "行政区划代码", lasting=True)
    site_class: SiteClass | None = field("Seismic site class", "场地类别", clause="GB 50011 4.1.6", lasting=True)
    zone_pga_g: float | None = field("Design acceleration", "设计基本地震加速度", unit="g", gt=0, le=1, lasting=True)
    zone_group: int | None = field("Design earthquake group", "设计地震分组", ge=1, le=3, lasting=True)

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            cause = Text("a position needs both longitude and latitude", "位置应同时有经度和纬度")
            raise ImpossibleError("lon" if self.lon is None else "lat", cause)
        return self

    def with_harsher(self, stated: SiteFacts) -> SiteFacts:
        """These facts, with a survey's where they are blank, and its zone or site class where that is harsher."""
        taken = {}
        for name, value in vars(stated).items():
            if value is not None and value != (own := getattr(self, name)):
                rank: Any = list(SiteClass).index if name == "site_class" else float
                if own is None or (name in SHAKING and rank(value) > rank(own)):
                    taken[name] = value
        return self.model_copy(update=taken) if taken else self


class BuildingFacts(Record):
    code: Code = field("Building code", "建筑编号", required=True, lasting=True)
    name: str | None = field("Building name", "建筑名称", lasting=True)
    structure: StructureType | None = field("Structure", "结构类型", lasting=True)
    built_year: int | None = field("Year built", "建造年份", ge=-3000, lasting=True, aliases=("始建年份",))
    period: str | None = field(
        "Period",
        "年代",
        lasting=True,
        aliases=("时代", "建造年代"),
        hint=Text("A dynasty or a span of years, where the year is not known.", "年份不详时，填朝代或起止年份。"),
    )
    storeys: int | None = field("Storeys", "层数", ge=1, le=30, lasting=True)


class Instrument(Record):
    name: str = field("Instrument", "仪器名称", required=True)
    model: str | None = field("Model", "型号")
    serial: str | None = field("Serial number", "仪器编号")
    purpose: str | None = field("Used for", "用途")


class Survey(Record):
    """Every reading is optional, and a blank means not examined."""

    site: SiteFacts = field("Site", "文物点", required=True)
    building: BuildingFacts = field("Building", "建筑", required=True)
    date: dt.date = field("Survey date", "勘查日期", required=True, aliases=("日期", "调查日期"))
    surveyor: str | None = field("Surveyed by", "勘查人", aliases=("调查人",))
    client: str | None = field("Commissioned by", "委托单位", clause="LY/T 3141 4.2.1")
    reason: str | None = field("Reason for the appraisal", "鉴定原因", clause="LY/T 3141 4.1")
    description: str | None = field("Form, history and past repairs", "形制、沿革与历次修缮", clause="DB11/T 1689 11.2")
    institute: str | None = field("Appraising institute", "鉴定单位", clause="DB11/T 1689 11.2")
    opinion: str | None = field(
        "Engineer's opinion",
        "工程师意见",
        clause="DB11/T 1689 11.2",
        aliases=("鉴定意见",),
        hint=Text(
            "On the causes and the state of the whole. The report prints it, and it changes no grade.",
            "对病害成因和整体状况的意见。写入报告，不改变任何等级。",
        ),
    )
    advised_treatment: str | None = field("Treatment of the building", "整体处理建议", clause="DB11/T 1689 11.2")
    notes: str | None = field("Notes", "备注")
    all_main_members_listed: bool | None = field(
        "Every main member is listed",
        "主要构件已全部列出",
        clause=_HOUSE_RULE,
        worse=Worse.LESS,
        vouches=Vouch(("structure",), demand=False, lists_main_members=True),
        hint=Text(
            "In this survey or earlier ones. Needed for routine care. Yes for solid masonry that has none.",
            "含以往勘查已列出的。填“是”才可能列入日常保养；实心砖石结构没有主要构件时也填“是”。",
        ),
    )
    partial_collapse: bool | None = field("Partly collapsed", "已局部坍塌", clause=_HOUSE_RULE)
    danger: bool | None = field(
        "Declared dangerous",
        "认定为危险",
        clause=_HOUSE_RULE,
        hint=Text(
            "The engineer's word, for danger that no member shows. It stands until a no, or a repair of the structure.",
            "由工程师认定构件未反映的整体危险。改填“否”或修缮主体结构之前一直有效。",
        ),
    )
    danger_reason: str | None = field("Why it is dangerous", "危险原因", clause=_HOUSE_RULE)
    stable_and_monitored: bool | None = field(
        "Stable and monitored",
        "已稳定且在监测",
        clause=_HOUSE_RULE,
        worse=Worse.LESS,
        vouches=Vouch(("structure", "ground", "partial_collapse")),
        hint=Text(
            "The engineer's word on a lean, settlement or collapse that would otherwise count as danger.",
            "倾斜、沉降或局部坍塌达到危险界限，但经工程师确认已稳定且在监测时填“是”。",
        ),
    )
    instruments: list[Instrument] | None = field("Instruments", "检测仪器", clause="DB11/T 1689 11.2")
    members: list[AnyMember] | None = field("Members", "构件")
    statements: list[GroupStatement] | None = field("Statements", "成组声明", clause=_HOUSE_RULE)
    ground: Ground | None = field("Ground and foundation", "场地、地基与基础", clause="DB11/T 1689 7")
    structure: AnyStructure | None = field("Main structure", "主体结构", clause="DB11/T 1689 8–10")
    protected_parts: list[ProtectedPart] | None = field(
        "Protected parts",
        "重点保护部位",
        clause="DB11/T 1689 6.4",
        hint=Text("An empty list means that there are none.", "空列表表示没有重点保护部位。"),
    )
    damage: Damage | None = field("Damage after an earthquake", "震后破坏", clause="Pan et al. 2016")

    @field_validator("structure", mode="plain", json_schema_input_type=Any)
    @classmethod
    def _checklist_of_its_type(cls, values: Any, info: ValidationInfo) -> Any:
        if values is None or "building" not in info.data:
            return None
        if (structure := info.data["building"].structure) is None:
            cause = Text("this checklist needs the building's structure type", "填写主体结构前应先给出建筑的结构类型")
            raise ImpossibleError("structure", cause)
        return STRUCTURE_MODELS[structure].model_validate(values)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (year := self.building.built_year) is not None and year > self.date.year:
            cause = Text("the year built, {year}, is after the survey", "建造年份 {year} 晚于勘查日期")
            raise ImpossibleError("building.built_year", cause.format(year=year))
        if (years := span_of(self.building.period or "")) and years[0] > self.date.year:
            cause = Text("the period {period} is after the survey", "年代“{period}”晚于勘查日期")
            raise ImpossibleError("building.period", cause.format(period=self.building.period))
        if self.danger and not (self.danger_reason or "").strip():
            raise ImpossibleError("danger_reason", Text("say why the building is dangerous", "认定为危险时应说明原因"))
        if self.danger is None and (self.danger_reason or "").strip():
            cause = Text("there is a reason for danger, so answer yes or no", "已填危险原因，此项应填“是”或“否”")
            raise ImpossibleError("danger", cause)
        if not (self.surveyor or "").strip() and self.has_statements:
            cause = Text("a statement on members needs the name of who makes it", "对构件作出声明时，应填写勘查人")
            raise ImpossibleError("surveyor", cause)
        for name, keys in (
            ("members", [member.code for member in self.members or ()]),
            ("protected_parts", [part.name for part in self.protected_parts or ()]),
        ):
            if len(set(keys)) < len(keys):
                twice = joined(key for key, count in Counter(keys).items() if count > 1)
                raise ImpossibleError(name, Text("{keys} is listed twice", "{keys} 重复出现").format(keys=twice))
        return self

    @property
    def has_statements(self) -> bool:
        return bool(self.statements) or any(member.statement for member in self.members or ())

    def written_out(self, others: Mapping[str, MemberKind] = {}) -> Self:
        """With each statement on a group given to its members: those listed here, and the building's `others`."""
        if self.statements is None:
            return self
        members: dict[str, Any] = {member.code: member for member in self.members or ()}
        kinds = {**others, **{code: member.kind for code, member in members.items()}}
        for code, statement in covered(self.statements, kinds).items():
            member: Any = members.get(code) or MEMBER_MODELS[kinds[code]](code=code, kind=kinds[code])
            if member.statement is not Statement.UNREACHABLE:
                members[code] = member.model_copy(update={"statement": statement})
        return self.model_copy(update={"members": list(members.values()) or None, "statements": None})

    def as_json(self) -> dict[str, Any]:
        """The survey in the form of a survey file, blanks left out."""
        return cast("dict[str, Any]", to_builtins(self, enc_hook=_filled))

    def as_text(self) -> str:
        """`as_json`, written out."""
        return json.encode(self, enc_hook=_filled).decode()


def _filled(record: Record) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if value is not None}


MEMBER_MODELS: dict[MemberKind, type[Member]] = {
    MemberKind(declared(model)["kind"].choices[0]): model
    for model in declared(Survey)["members"].models
    if issubclass(model, Member)
}
