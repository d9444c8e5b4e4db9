"""Lists the layers, and removes one."""

from __future__ import annotations

from typing import Any

from sqlalchemy import Connection, func, select

from grading.errors import GujiError
from grading.text import Text, joined
from inventory.change_set import ChangeSet
from inventory.derived.other_hazards import hazard_classes
from inventory.layers.kinds import LayerKind
from inventory.model import schema

LAYER_LABELS = {
    "name": Text("Layer", "图层"),
    "holds": Text("Holds", "内容"),
    "features": Text("Features", "要素数"),
    "classes": Text("Classes, worst first", "分级（由重到轻）"),
}
_UNKNOWN = Text("There is no layer '{name}'. The layers are: {names}.", "没有名为“{name}”的图层。现有图层：{names}。")


def layers(db: Connection) -> list[dict[str, Any]]:
    """The hazards, and then the others, each by name."""
    areas, marks, classes = schema.hazard_areas.c, schema.landmarks.c, hazard_classes(db)
    hazards = db.execute(select(areas.layer, func.count()).group_by(areas.layer).order_by(areas.layer))
    others = select(marks.layer, marks.kind, func.count()).group_by(marks.layer, marks.kind).order_by(marks.layer)
    rows = [(name, LayerKind.HAZARD.value, n, [each for each in classes[name] if each]) for name, n in hazards]
    rows += [(name, kind, n, []) for name, kind, n in db.execute(others)]
    return [dict(zip(LAYER_LABELS, row, strict=True)) for row in rows]


def remove_layer(change: ChangeSet, name: str) -> None:
    if name not in (names := [each["name"] for each in layers(change.db)]):
        raise GujiError(_UNKNOWN.format(name=name, names=joined(names) if names else Text("none", "无")))
    for table in (schema.hazard_areas, schema.landmarks):
        change.delete(table, table.c.layer == name)
