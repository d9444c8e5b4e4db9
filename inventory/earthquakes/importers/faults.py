"""Imports fault lines."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
import shapely

from grading.errors import InputError
from grading.text import Text
from inventory.earthquakes.importers import layer
from inventory.files import Table, Wanted
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.imports.positions import POSITION_FIELDS, Positions
from inventory.model import schema

_OWN_NAME = Wanted(
    "fault", Text("Fault name", "断层名称"), ("断裂名称", "断裂带名称", "断层名", "断裂名", "断层", "断裂", "FN_Ch")
)
_TRAIT = Wanted(
    "trait",
    Text("Slip type", "断层性质"),
    ("断裂性质", "最晚活动时代", "最新活动时代", "活动时代", "slip rate", "滑动速率", "fault type"),
)
_FIELDS = (Wanted("name", _OWN_NAME.label, (_OWN_NAME.name, *_OWN_NAME.aliases, "名称")), *POSITION_FIELDS)
_NO_LINES = Text(
    "this is a table of faults, but it has no lines; import the GIS layer, or add a column of WKT. "
    "If it is a list of sites, add --as sites",
    "这是断层属性表，但没有断层线；请导入 GIS 图层，或增加一列 WKT。若是文物点名录，请加 --as sites",
)
_NO_LINE = Text("a fault must be a line", "断层应为线要素")


def _recognises(table: Table, options: Options) -> bool:
    found = layer.fields_in(table, (_OWN_NAME, _TRAIT, *POSITION_FIELDS), options)
    named_so = re.search("(?i)(?<![a-z])fault|断层|断裂", table.name or table.file) or table.format == "GMT"
    is_drawn = table.has_geometry or "position" in found
    return bool(options.kind or found & {"fault", "trait"} or (is_drawn and named_so))


def _load(table: Table, job: Job) -> None:
    intake = Intake(job, table, Text("faults", "断层"), _FIELDS)
    positions = Positions(intake)
    if not table.has_geometry and positions.way != ("position",):
        raise InputError([table.problem(_NO_LINES)])
    found = []
    for chunk in intake:
        lines = positions.read()[2]
        drawn = np.isin(
            shapely.get_type_id(lines), [shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING]
        )
        intake.refuse(dict.fromkeys(chunk.index[~drawn].difference(intake.refused), _NO_LINE))
        records = {"code": layer.shape_codes(lines), "name": intake.texts("name"), "geom": lines}
        found.append(layer.with_kept(intake, pd.DataFrame(records, chunk.index)))
    layer.save(intake, schema.faults, pd.concat(found) if found else pd.DataFrame())


FAULTS = Importer("faults", Table, _FIELDS, _recognises, _load)
