"""Writes the field reference from the declarations: `python -m inventory.survey_files.reference docs/fields.md`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from grading.fields import Declared, Kind, declared
from grading.members import Member
from grading.text import Choice, figure
from inventory.model.records import Repair
from inventory.survey_files.layout import Form, forms

_INTRODUCTION = """\
# Survey fields

Every field of a survey and of a repair. [Surveys](surveys.md) says how to give one. This page is generated from the
declarations in `grading`, by `python -m inventory.survey_files.reference docs/fields.md`.

- A key or a header may be the field's name or either of its labels. A value of a closed list may be in either language.
- Only the fields in **bold** are required. A blank means not examined.
- A field marked † is a lasting fact: it outlives a repair, and a prefilled workbook carries it over.
"""
_HOLDS = {
    Kind.TEXT: "text",
    Kind.NUMBER: "number",
    Kind.INTEGER: "whole number",
    Kind.FLAG: "yes or no",
    Kind.DATE: "date",
    Kind.NUMBERS: "list of numbers",
    Kind.MATRIX: "rows of numbers",
    Kind.FACTOR: "grade or numbers",
}


def reference() -> str:
    """The page, in Markdown. A field that an earlier section has in the same words is only named again."""
    lines = [_INTRODUCTION]
    explained: dict[Declared, str] = {}
    for form in forms():
        fields = {".".join(column.steps): column.field for column in form.columns}
        if form.steps == ("members",):
            del fields["kind"]
        lines += [f"## {form.title.en} ({form.title.zh})\n", f"{_where(form)}\n"]
        lines += _section(fields, explained if issubclass(form.model, Member) else {}, form.title.en)
    lines += ["## Repairs (修缮记录)\n", "The columns of a table of repairs.\n", *_section(declared(Repair), {}, "")]
    return "\n".join(lines)


def _where(form: Form) -> str:
    if not form.steps:
        return "In JSON, the keys of the survey itself."
    path = ".".join(f"{step}[]" if step == "members" else step for step in form.steps[:-1])
    key = f"`{path}.{form.steps[-1]}`" if path else f"`{form.steps[-1]}`"
    if form.only and form.is_list:
        return f"In JSON, an entry of {key} whose `kind` is `{form.only}`."
    if form.only:
        return f"In JSON, {key}, where `building.structure` is `{form.only}`."
    owners = f" It is for {', '.join(f'`{owner}`' for owner in sorted(form.owners))}." if form.owners else ""
    return f"In JSON, {'an entry of the list ' if form.is_list else ''}{key}.{owners}"


def _section(fields: dict[str, Declared], explained: dict[Declared, str], title: str) -> Iterator[str]:
    earlier: dict[str, list[str]] = {}
    rows = []
    for name, field in fields.items():
        if explained.setdefault(field, title) == title:
            rows.append(_row(name, field))
        else:
            earlier.setdefault(explained[field], []).append(f"`{name}`")
    yield from (f"As under {other}: {', '.join(names)}.\n" for other, names in earlier.items())
    yield "\n".join(["| Field | Label | Holds | Clause | Hint |", "|---|---|---|---|---|", *rows, ""])


def _row(name: str, field: Declared) -> str:
    key = (f"**`{name}`**" if field.required else f"`{name}`") + " †" * field.lasting
    holds = ", ".join(filter(None, [_HOLDS.get(field.kind) or _listed(field.choices), field.unit, _range(field)]))
    row = (key, "<br>".join(field.label), holds, field.clause, field.hint.en if field.hint else "")
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"


def _listed(choices: Sequence[Choice]) -> str:
    return ", ".join(f"`{each}`" if each.label.zh.startswith(each) else f"`{each}` {each.label.zh}" for each in choices)


def _range(field: Declared) -> str:
    low, high = (end if end is None else figure(end) for end in (field.minimum, field.maximum))
    return f"{low} to {high}" if low and high and (field.maximum or 0) < 1e9 else f"from {low}" if low else ""


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
