"""Validation whose complaints a surveyor can read."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from grading.errors import InputError, Path, Problem
from grading.fields import ImpossibleError, Record
from grading.text import Text, figure

R = TypeVar("R", bound=Record)

_NOT_A_NUMBER = Text("{found} is not a number", "{found} 不是数值")
_NOT_A_CHOICE = Text("{found} is not one of {expected}", "{found} 不在可选值之内：{expected}")
_CAUSES = {
    "missing": Text("this is required", "此项必填"),
    "extra_forbidden": Text("there is no such field here", "此处没有这个字段"),
    "greater_than": Text("{found} must be more than {gt}", "{found} 应大于 {gt}"),
    "greater_than_equal": Text("{found} must be at least {ge}", "{found} 不应小于 {ge}"),
    "less_than": Text("{found} must be less than {lt}", "{found} 应小于 {lt}"),
    "less_than_equal": Text("{found} must be at most {le}", "{found} 不应大于 {le}"),
    "too_short": Text("at least {min_length} entries are needed", "至少需要 {min_length} 项"),
    "too_long": Text("at most {max_length} entries are allowed", "至多允许 {max_length} 项"),
    "string_too_short": Text("this is required", "此项必填"),
    "string_too_long": Text("at most {max_length} characters are allowed", "至多允许 {max_length} 个字符"),
    "finite_number": _NOT_A_NUMBER,
    "enum": _NOT_A_CHOICE,
    "literal_error": _NOT_A_CHOICE,
    "union_tag_invalid": Text(
        "the kind {tag} is not one of {expected_tags}", "类型 {tag} 不在可选值之内：{expected_tags}"
    ),
    "union_tag_not_found": Text("the kind is required", "类型必填"),
}
_CAUSES_BY_TYPE = {
    "float": _NOT_A_NUMBER,
    "int": Text("{found} is not a whole number", "{found} 不是整数"),
    "bool": Text("{found} is neither yes nor no", "{found} 应为“是”或“否”"),
    "date": Text("{found} is not a date such as 2024-05-12", "{found} 不是日期，应形如 2024-05-12"),
    "string": Text("{found} is not text", "{found} 不是文字"),
    "list": Text("{found} is not a list", "{found} 不是列表"),
}
_UNUSABLE = Text("{found} cannot be used here", "此处不能使用 {found}")


def validate(model: type[R], values: Mapping[str, Any]) -> R:
    """Build a record, or raise an `InputError` that names every bad field."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems: dict[Path, Problem] = {}
        for detail in error.errors():
            problem = _problem(detail, values)
            problems.setdefault(problem.path, problem)  # a union complains once for each of its types
        raise InputError(problems.values()) from None


def _problem(detail: ErrorDetails, values: Any) -> Problem:
    path: list[str | int] = []
    record = ""
    for before, step in pairwise(("", *detail["loc"])):
        if isinstance(before, int) and isinstance(values, Mapping) and step == values.get("kind"):
            continue  # a stone's tag is also the name of one of its fields
        # Steps that are not in the input are pydantic's own: the tag or type of a union.
        if (isinstance(values, Mapping) and step in values) or (isinstance(values, list) and isinstance(step, int)):
            path.append(step)
            values = values[step]  # type: ignore[index]
            if isinstance(step, int) and isinstance(values, Mapping):
                record = record or str(values.get("code") or values.get("name") or "")
    if detail["type"] == "missing":
        path.append(detail["loc"][-1])
    context = detail.get("ctx", {})
    if isinstance(error := context.get("error"), ImpossibleError):
        return Problem(error.text, (*path, error.field), record=record)
    cause = _CAUSES.get(detail["type"]) or _CAUSES_BY_TYPE.get(detail["type"].partition("_")[0], _UNUSABLE)
    limits = {name: figure(value) if isinstance(value, float) else value for name, value in context.items()}
    return Problem(cause.format(**{**limits, "found": repr(detail["input"])[:60]}), tuple(path), record=record)
