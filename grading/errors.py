"""The errors that a user can cause. Each says where and why, in both languages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from grading.text import Text, joined

Path = tuple[str | int, ...]


class GujiError(Exception):
    """The base of every error that is the user's to mend. Anything else is a fault in Guji."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        return self.text.en


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with the input, and as much of its place as is known."""

    cause: Text
    path: Path = ()
    """The place inside a survey, such as `("members", 2, "bow_mm")`."""
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    record: str = ""
    """The code or name by which the user knows the record."""

    @property
    def text(self) -> Text:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).lstrip(".")
        places: list[Text | str] = [
            self.file,
            self.sheet and Text("sheet {name}", "工作表“{name}”").format(name=self.sheet),
            "" if self.row is None else Text("row {n}", "第 {n} 行").format(n=self.row),
            self.record,
            Text("column {name}", "“{name}”列").format(name=self.column) if self.column else steps,
        ]
        place = joined(filter(None, places), Text(", ", "，"))
        return joined([place, self.cause], Text(": ", "：")) if place.en else self.cause


class InputError(GujiError):
    """Input was refused and nothing was changed. It lists every problem, not only the first."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(joined((problem.text for problem in self.problems), Text("\n", "\n")))
