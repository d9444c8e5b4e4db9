"""Finds the site of each row of a patrol sheet, which often has only a name that many temples share."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import pandas as pd
from sqlalchemy import select

from grading.text import Text, folded
from inventory.access.region_limit import reached
from inventory.imports.intake import Intake
from inventory.imports.links import site_codes
from inventory.model import schema
from inventory.model.regions import gazetteer, holds
from inventory.store import one_of

_NO_SITE = Text("a patrol needs its site", "文物点必填")
_DISAGREE = Text(
    "the code is of {name}, but the name is another site's; keep the one that is meant",
    "该编号是“{name}”的，名称却是另一处文物点的，请核对",
)


def sites_of(intake: Intake) -> pd.Series:
    """By code, or else by a name that the row's county, township or village makes plain. Other rows are refused."""
    change, table = intake.job.change, schema.sites.c
    given = intake.texts("site").fillna(intake.texts("site_name"))
    codes, causes = site_codes(change, given)
    names = intake.texts("site_name").fillna(given[codes.isna()]).dropna()
    namesakes: defaultdict[str, list[Any]] = defaultdict(list)
    query = select(*table["code", "name", "region", "township", "village"]).where(reached(schema.sites, change.within))
    for site in change.db.execute(query.where(one_of(change.db, table.name, set(names)))) if len(names) else ():
        namesakes[site.name].append(site)
    places = {field: intake.cells(field).to_dict() for field in ("county", "township", "village") if field in intake}
    # Under a plain 编号, a sheet often only counts its rows.
    counts_rows = folded(intake.header("site")) in ("编号", "code")
    for row, name, code in zip(names.index, names, codes[names.index], strict=True):
        if not (found := namesakes.get(name)) or any(site.code == code for site in found):
            continue
        if code and not counts_rows:
            causes[row] = _DISAGREE.format(name=change.db.scalar(select(table.name).where(table.code == code)))
        elif len(found := _nearest(intake, found, {field: each[row] for field, each in places.items()})) == 1:
            codes[row] = found[0].code
            causes.pop(row, None)
        else:
            causes[row] = site_codes(change, names[[row]])[1].get(row, _NO_SITE)
    intake.refuse(
        dict.fromkeys(codes.index[codes.isna()], _NO_SITE) | causes, "site" if "site" in intake else "site_name"
    )
    return codes


def _nearest(intake: Intake, sites: list[Any], place: dict[str, str]) -> list[Any]:
    regions = gazetteer(intake.job.change.db)
    if len(sites) > 1 and (stated := intake.job.options.region):
        sites = [site for site in sites if holds(regions.resolve(stated), site.region)]
    for field, words in place.items():
        if len(sites) > 1 and words:
            known = [regions.full_name(site.region) if field == "county" else getattr(site, field) for site in sites]
            sites = [site for site, own in zip(sites, known, strict=True) if not own or folded(words) in folded(own)]
    return sites
