"""Keeps a site's register facts and the kept cells that say them in step, when either is edited."""

from __future__ import annotations

import datetime as dt
from typing import Any

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet, Values
from inventory.edits import single_records
from inventory.imports.register import kept_facts, understood
from inventory.model import schema
from inventory.model.labels import shown
from inventory.model.records import Site

_NOT_YET = Text("this day has not yet come", "该日期晚于今天")


def save_site(change: ChangeSet, site: Site, extra: single_records.Extra, old: Values | None) -> None:
    """As `single_records.save_site`. Where a field and its kept cell were both edited, the field counts."""
    was, kept = old or dict.fromkeys((*schema.REGISTER, "extra")), dict(extra)
    values: dict[str, Any] = {name: getattr(site, name) for name in schema.REGISTER} | {"lost": site.lost or None}
    if late := [name for name in ("condition_on", "lost_on") if (values[name] or dt.date.min) > dt.date.today()]:
        raise InputError([Problem(_NOT_YET, (name,)) for name in late])
    typed = {header: cell for header, cell in kept.items() if cell != (was["extra"] or {}).get(header)}
    for name, (value,) in kept_facts([typed])[0].items():
        if value is not None and values[name] == was[name]:
            values[name] = value
    if values["condition"] != was["condition"] and values["condition_on"] == was["condition_on"]:
        values["condition_on"] = None
    for name, header in understood(kept).items():
        if values[name] != was[name] and header not in typed:
            kept[header] = _written(name, values[name], header)
    single_records.save_site(change, site.model_copy(update=values), kept, old)


def _written(name: str, value: object, header: str) -> str:
    if value is None:
        return ""
    if name == "lost":
        return "lost" if header.isascii() else "已消失"
    words = shown(name, value, "en" if header.isascii() else "zh")
    return f"{words} 元" if name == "cost" else words
