"""How a form is answered. Its page sends it in the background and stays as it is, so nothing typed is ever lost."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Response, flash, jsonify, request
from werkzeug.datastructures import FileStorage

from grading.errors import InputError, Problem
from grading.text import Text
from webmap.visit import language, t

Place = tuple[str, Text | None]
"""The name of an input, and what the user knows it as."""
Move = tuple[Text | str, str, str, str]
"""A field's label, what it was, what the other editor made it, and what this one typed."""


class Refusal(Exception):  # noqa: N818
    """A form that was not saved, with what its page is to show."""

    def __init__(self, status: int, **answer: Any) -> None:
        self.status, self.answer = status, answer


def refused(refusal: Refusal) -> tuple[Response, int]:
    return jsonify(refusal.answer), refusal.status


def done(address: str, message: str = "") -> Response:
    if message:
        flash(message)
    return jsonify(go=address)


def deleted(address: str, change_set: int) -> Response:
    words = t(
        "Deleted. To bring it back, undo change set {n} in the history.",
        "已删除。如需恢复，可在变更历史中撤销 {n} 号变更集。",
        n=change_set,
    )
    return done(address, words)


def typed() -> dict[str, str]:
    """The form's texts. PostgreSQL cannot store NUL, and a line break is the same from any system."""
    return {name: text.replace("\0", "").replace("\r\n", "\n").strip() for name, text in request.form.items()}


def uploaded() -> list[FileStorage]:
    """The form's files, of which there must be one."""
    if files := [file for file in request.files.getlist("files") if file.filename]:
        return files
    raise mistakes([(("files", None), Problem(Text("Choose a file first.", "请先选择文件。")))])


@contextmanager
def placing(place_of: Callable[[Problem], Place]) -> Iterator[None]:
    """Turn the problems of an `InputError` into messages beside their inputs."""
    try:
        yield
    except InputError as error:
        raise mistakes((place_of(problem), problem) for problem in error.problems) from None


def mistakes(placed: Iterable[tuple[Place, Problem]]) -> Refusal:
    problems = [
        {"field": name, "label": label and label(language()), "cause": (each.cause if label else each.text)(language())}
        for (name, label), each in placed
    ]
    description = t("Nothing was saved. Please mend this:", "尚未保存，请更正以下内容：")
    return Refusal(422, description=description, problems=problems)


def conflict(description: str, seen: object, moves: Iterable[Move] = ()) -> Refusal:
    """Someone else came first. The form goes through when it is sent again, for it then has `seen` their version."""
    clashes_first = sorted(moves, key=lambda move: not move[3])
    rows = [[cell(language()) if isinstance(cell, Text) else cell for cell in move] for move in clashes_first]
    return Refusal(409, description=description, seen=str(seen), moves=rows)
