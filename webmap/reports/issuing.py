"""Writes a report under its number, to be kept as it is."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager

from sqlalchemy import Connection

from grading.text import Language
from inventory.change_set import ChangeSet
from inventory.edits import issued_reports
from inventory.queries import Row
from webmap.reports.compiling import compiled
from webmap.reports.word import as_word


def issue_report(
    db: Connection,
    building: Row,
    language: Language,
    changing: Callable[[str], AbstractContextManager[ChangeSet]],
    *,
    number: str = "",
    annex: bool = False,
) -> tuple[str, bytes]:
    """Its number and its Word file. It is written before `changing` opens a change set, so that no writer waits."""
    code, number = building["building"], number.strip() or issued_reports.next_number(db)
    data = as_word(compiled(db, building, language, annex=annex, number=number))
    basis = issued_reports.basis_of(db, code)
    with changing(f"{code} {number}"[:200]) as change:
        issued_reports.issue(change, code, number, basis, data)
    return number, data
