"""Lays out the sheets of the survey workbook and their columns, as the declarations give them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from grading.fields import Declared, Kind, Record, declared
from grading.members import Member
from grading.seismic import STRUCTURE_MODELS
from grading.survey import MEMBER_MODELS, BuildingFacts, Survey
from grading.text import Choice, Text
from inventory.files import Wanted
from inventory.survey_files.values import NESTED, header_of, wanted

Steps = tuple[str, ...]

SURVEYS = Text("Surveys", "勘查概况")
GUIDE = Text("Guide", "填表说明")
LISTS = Text("Lists", "选项")
LAST = Text("Last", "上次")
"""The header beside a reading, over what was measured before. Its cells are in brackets, and are never read back."""
STAMP = Text("Prefilled", "预填标记")
"""The header of a hidden column that tells whether a row still stands as Guji filled it in."""
ADVICE = Text("Clause and hint", "依据与说明")
NONE = Text("none", "无")
"""As the only entry of a list, it says that the building has no such thing."""


@dataclass(frozen=True, eq=False)
class Column:
    """A field that fits one cell."""

    steps: Steps
    """From the sheet's record to the field."""
    field: Declared
    wanted: Wanted
    section: Text | None = None
    """The label of the inner record that it belongs to."""

    @property
    def header(self) -> Text:
        return header_of(self.field)


def _key(name: str, field: Declared, *aliases: str) -> Column:
    return Column((name,), field, replace(wanted(field, *aliases), name=name))


BUILDING = _key("building", declared(BuildingFacts)["code"], "building_code", "单体编号")
BUILDING_NAME = _key("building_name", declared(BuildingFacts)["name"])
MEMBER = _key("member", declared(Member)["code"])
DATE = _key("date", declared(Survey)["date"])


@dataclass(frozen=True, eq=False)
class Form:
    """One sheet. Each of its entries is a survey, a checklist, or one record of a list."""

    title: Text
    steps: Steps
    """From the survey to its records."""
    model: type[Record]
    field: Declared | None = None
    """The field that holds its records."""
    only: Choice | None = None
    """The kind of member, or the structure type, that it is for."""
    owners: frozenset[Choice] = frozenset()
    """For a list inside a member or a checklist, the kinds or types that have it."""

    @property
    def is_list(self) -> bool:
        return self.field is not None and self.field.kind is Kind.RECORDS

    @property
    def is_detail(self) -> bool:
        """Whether it adds to another sheet's entries."""
        return self.is_list and self.steps not in (("members",), ("statements",), ("protected_parts",))

    @property
    def keys(self) -> list[Column]:
        """The columns that say whose entry it is."""
        if not self.steps:
            return []
        return [BUILDING, MEMBER] if self.steps[0] == "members" and self.is_detail else [BUILDING]

    @cached_property
    def columns(self) -> list[Column]:
        return columns_of(self.model)


@cache
def columns_of(model: type[Record]) -> list[Column]:
    """A model's own fields, and those of the records in it that have no sheet to themselves."""
    found = list(_cells(model, (), None))
    names = Counter(column.field.name for column in found)
    columns = []
    for column in found:
        aliases = column.wanted.aliases
        if len(column.steps) > 1 and names[column.field.name] == 1:
            aliases += (column.field.name,)
        if column.steps[1:] == ("code",):
            aliases += column.steps[:1]
        columns.append(replace(column, wanted=replace(column.wanted, aliases=aliases)))
    return columns


def _cells(model: type[Record], steps: Steps, section: Text | None) -> Iterator[Column]:
    for name, field in declared(model).items():
        if field.kind not in NESTED:
            yield Column((*steps, name), field, replace(wanted(field), name=".".join((*steps, name))), section)
        elif field.kind is Kind.RECORD and (model is not Survey or field.required):
            yield from _cells(field.models[0], (*steps, name), field.label)


@cache
def forms() -> list[Form]:
    """Every sheet that is filled in, in the workbook's order. An entry's owner is always on an earlier sheet."""
    variants: dict[str, dict[Choice, type[Record]]] = {
        "members": {**MEMBER_MODELS},  # type: ignore[dict-item]
        "structure": {**STRUCTURE_MODELS},  # type: ignore[dict-item]
    }
    found = [Form(SURVEYS, (), Survey)]
    for name, field in declared(Survey).items():
        if name in variants:
            found += [Form(_title(field, only), (name,), model, field, only) for only, model in variants[name].items()]
        elif field.kind in NESTED and not field.required:
            found.append(Form(field.label, (name,), field.models[0], field))
    details: dict[Steps, Form] = {}
    for form in found[1:]:
        for steps, field in _lists(form.model, form.steps):
            detail = details.get(steps) or Form(field.label, steps, field.models[0], field)
            details[steps] = replace(detail, owners=detail.owners | ({form.only} if form.only else set()))
    titles = Counter(form.title for form in details.values())
    for form in details.values():
        owner = Text(form.steps[0], declared(Survey)[form.steps[0]].label.zh)
        title = Text("{title} ({owner})", "{title}（{owner}）").format(title=form.title, owner=owner)
        found.append(replace(form, title=_shortened(title)) if titles[form.title] > 1 else form)
    return sorted(found, key=lambda form: form.is_detail)


def _title(field: Declared, only: Choice) -> Text:
    if field.name == "members":
        return only.label
    return Text("Seismic - {type}", "抗震-{type}").format(type=only.label)


def _shortened(title: Text) -> Text:
    """A sheet's name has at most 31 characters."""
    return title._replace(en=title.en if len(title.en) <= 31 else title.en.partition(" ")[2].capitalize()[:31])


def _lists(model: type[Record], steps: Steps) -> Iterator[tuple[Steps, Declared]]:
    for name, field in declared(model).items():
        if field.kind is Kind.RECORDS:
            yield (*steps, name), field
        elif field.kind is Kind.RECORD:
            yield from _lists(field.models[0], (*steps, name))
