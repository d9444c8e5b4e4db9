"""An invented census. Like the real one, it is dense in the heartlands, thin in the west and gathered in villages."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.store import Store

SEED = 1961
MEMBERS_EACH = 20
SITES_A_VILLAGE = 12
SITES_A_WARDEN = 5
HEARTLANDS = ((112.5, 35.5, 3.5), (119.5, 29.5, 3.0), (104.8, 30.3, 2.5), (113.5, 26.0, 4.5))
"""Longitude, latitude and spread in degrees."""

_LEVELS = {"国保": 0.007, "省保": 0.033, "市保": 0.05, "县保": 0.11, "未定级": 0.8}
_CATEGORIES = {"古建筑": 0.35, "古遗址": 0.25, "古墓葬": 0.18, "近现代重要史迹及代表性建筑": 0.18, "石窟寺及石刻": 0.04}
_SYLLABLES = "东西南北上下青白金石龙凤云山水河湖桥林田王李张刘陈杨赵黄周吴安平永兴福宁清泉松竹"
_KINDS = ("寺", "庙", "祠堂", "民居", "桥", "塔", "遗址", "墓群", "戏台", "摩崖石刻")


@dataclass(frozen=True, eq=False)
class Census:
    sites: Path
    readings: Path
    changed_sites: Path
    """The same list, in which one site in ten has another address, and a tenth of those have moved 10 m."""
    further_sites: Path
    """Other sites, to import while the server is under load."""
    second_list: Path
    """One in a hundred of the sites as another office might list them: with no code, and half of them misspelt."""
    patrols: Path
    table: pd.DataFrame
    """The code, name, position and county of each site."""


def make(store: Store, folder: Path, size: int) -> Census:
    """`size` sites, 1.25 member readings for each, and a year of monthly patrols of an eighth of them."""
    chance = np.random.default_rng(SEED)
    sites = _sites(store, chance, size + size // 2)
    names = ("sites", "readings", "changed_sites", "further_sites", "second_list", "patrols")
    census = Census(table=sites[:size], **{name: folder / f"{name}.csv" for name in names})
    sites[:size].drop(columns="county").to_csv(census.sites, index=False)
    changed = sites[:size].drop(columns="county")
    changed.loc[::10, "address"] += "东"
    changed.loc[::100, "lon"] = (changed["lon"][::100] + 0.0001).round(6)
    changed.to_csv(census.changed_sites, index=False)
    sites[size:].drop(columns="county").to_csv(census.further_sites, index=False)
    _readings(chance, sites["code"][:size], size * 5 // 4).to_csv(census.readings, index=False)
    second = sites[:size:100].drop(columns=["code", "county"])
    second["lon"] += 0.0005
    second.iloc[::2, 0] = second["name"][::2].str.slice_replace(2, 3, "某")
    second.to_csv(census.second_list, index=False)
    _patrols(chance, sites[:size], size // 8).to_csv(census.patrols, index=False)
    return census


def _sites(store: Store, chance: np.random.Generator, size: int) -> pd.DataFrame:
    with store.read() as db:
        regions = gazetteer(db)
        counties = shapely.centroid(list(regions.shapes(db, Division.COUNTY).values()))
        x, y = shapely.get_x(counties), shapely.get_y(counties)
        weights: Any = 0.08 + sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * s**2)) for a, b, s in HEARTLANDS)
        weights *= chance.lognormal(0, 0.6, len(x))
        homes = chance.choice(len(x), size // SITES_A_VILLAGE, p=weights / weights.sum())
        villages = np.column_stack([x[homes], y[homes]]) + chance.normal(0, 0.12, (len(homes), 2))
        # A tenth more than are needed, for those that fall in the sea.
        village = chance.integers(len(villages), size=size * 11 // 10)
        lon, lat = (villages[village] + chance.normal(0, 0.006, (len(village), 2))).T.round(6)
        found = pd.DataFrame({"lon": lon, "lat": lat, "county": regions.locate(db, lon, lat), "village": village})
    found = found.dropna().head(size).reset_index(drop=True)
    place = (_drawn(chance, _SYLLABLES, len(villages)) + _drawn(chance, _SYLLABLES, len(villages)))[found["village"]]
    county_names = found["county"].map({code: each.name for code, each in regions.regions[Division.COUNTY].items()})
    columns = {
        "code": found["county"] + "-" + (found.groupby("county").cumcount() + 1).astype(str).str.zfill(5),
        "name": place + _drawn(chance, _SYLLABLES, size) + _drawn(chance, _KINDS, size) + "（虚构）",
        "level": _drawn(chance, _LEVELS, size),
        "category": _drawn(chance, _CATEGORIES, size),
        "period": _drawn(chance, ("汉", "唐", "宋", "元", "明", "清", "民国"), size),
        "address": county_names + place + "村",
    }
    return pd.DataFrame(columns).join(found[["lon", "lat", "county"]])


def _readings(chance: np.random.Generator, codes: pd.Series, size: int) -> pd.DataFrame:
    """Timber halls of twelve columns and eight beams, each member examined in full. Decay runs in buildings."""
    halls = size // MEMBERS_EACH
    hall, place = np.divmod(np.arange(halls * MEMBERS_EACH), MEMBERS_EACH)
    site = pd.Series(chance.choice(codes.to_numpy(), halls, replace=False)[hall])
    is_column, wear = place < 12, chance.gamma(1.5, 0.15, halls)[hall]

    def worn(scale: float, digits: int) -> Any:
        return (chance.exponential(scale, len(hall)) * wear).clip(0, 3 * scale).round(digits)

    common = {
        "site_code": site,
        "building_code": site + "-1",
        "structure": "timber",
        "date": (np.datetime64("2019-01-01") + chance.integers(2500, size=halls))[hall],
        "code": pd.Series(np.where(is_column, "Z", "L")) + (place + 1).astype(str),
        "kind": np.where(is_column, "timber_column", "timber_beam"),
        "role": np.where(place % 4 == 3, "common", "main"),
        "surface_decay_ratio": worn(0.1, 3),
        "heart_decay_ratio": 0,
        "insect_damage": "否",
        "natural_defect_over_limit": "否",
        "fractured": np.where(chance.random(len(hall)) < 0.01 * wear, "是", "否"),
        "bow_mm": worn(10, 1),
        "past_repair": "none",
    }
    length = chance.integers(35, 70, halls)[hall] * 100
    columns = pd.DataFrame({"length_mm": length, "diameter_mm": 400, "bearing_ratio": 1, "offset_ratio": worn(0.08, 3)})
    beams = pd.DataFrame({"span_mm": length, "depth_mm": 450, "width_mm": 300, "deflection_mm": worn(12, 1)})
    beams = beams.assign(end_decay="否", end_split="否", notched="否")
    return pd.DataFrame(common).join([columns[is_column].astype(object), beams[~is_column].astype(object)])


def _patrols(chance: np.random.Generator, sites: pd.DataFrame, size: int) -> pd.DataFrame:
    """Up to today, in the counties with most sites. One patrol in fifty finds a danger; most are closed."""
    crowded = sites.groupby("county")["code"].transform("size").sort_values(ascending=False, kind="stable")
    patrolled = sites.loc[crowded.index[:size]].sort_values("code")
    month, place = np.divmod(np.arange(12 * size), size)
    today = np.datetime64("today")
    date = today - (11 - month) * 30 - chance.integers(36, size=size)[place]
    patrols = pd.DataFrame(
        {
            "site": patrolled["code"].to_numpy()[place],
            "date": date,
            "inspector": "文保员 " + pd.Series(place // SITES_A_WARDEN).astype(str) + "（虚构）",
            "kind": "routine",
        }
    )
    found = np.flatnonzero(chance.random(len(patrols)) < 0.02)
    checked = date[found] + chance.integers(5, 90, len(found))
    dangers = {
        "danger": _drawn(chance, ("墙体倾斜", "屋面漏雨", "排水不畅", "电线老化", "堆放柴草", "白蚁蛀蚀"), len(found)),
        "severity": _drawn(chance, {"general": 0.8, "serious": 0.16, "urgent": 0.04}, len(found)),
        "responsible": "村委会（虚构）",
        "deadline": date[found] + 60,
        "checked_on": np.where((checked < today) & (chance.random(len(found)) < 0.85), checked, np.datetime64("NaT")),
    }
    return patrols.join(pd.DataFrame(dangers, index=found))


def _drawn(chance: np.random.Generator, words: Any, size: int) -> Any:
    shares = list(words.values()) if isinstance(words, dict) else None
    return chance.choice(np.array(list(words), dtype=object), size, p=shares)
