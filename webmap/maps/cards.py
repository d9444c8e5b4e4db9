"""What a map says in words: the card of a site, its title and the filters under that."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from grading.terms import Basis, Risk, Step
from grading.text import Language, Text
from inventory.earthquakes.degrees import tenths
from inventory.model.columns import NO_ZONING
from inventory.model.labels import LABELS, shown
from inventory.queries import Row, Selection, filter_words
from webmap.palette import risk_tone, tone_of

_MOST_BUILDINGS = 5
_TITLE = Text("Heritage risk map", "文物风险地图")
_NEVER = Text("Never surveyed by an engineer.", "从未经专业勘查。")
_PARTLY = Text("{n} of its {buildings} buildings never surveyed.", "{buildings} 座建筑中有 {n} 座从未勘查。")
_LOST = Text("Lost", "已消失")
_ON_BASIS = Text("{risk} · {basis}", "{risk} · {basis}")
_ONLY_ESTIMATED = Text(
    "Never surveyed. An estimate orders the queue, and is no finding about this site.",
    "从未勘查。估算仅用于排序，不是对该文物点的鉴定结论。",
)
_NOT_ASSESSED = Text("Not assessed", "未评估")
_OLD = Text(", out of date", "（已过期）")
_INCOMPLETE = Text(", incomplete", "（勘查不全）")
_SHAKEN = Text("Modelled intensity {n} · {event}", "模拟烈度 {n} · {event}")
_NEXT = Text("Next step", "下一步")
_CIRCLE = Text("Within {km} km of {lon}, {lat}", "距（{lon}, {lat}）{km} 公里以内")
_PAST = Text("The state on {day}, not today's", "{day} 的状态，并非现状")


def risk_of(site: Row, language: Language) -> tuple[str, str]:
    """In words, with its basis; and its tone."""
    words = Risk(site["risk"]).label if site["risk"] else _LOST
    if site["basis"]:
        words = _ON_BASIS.format(risk=words, basis=Basis(site["basis"]).label)
    return words(language), risk_tone(site["risk"], site["basis"]).name


def card(site: Row, buildings: Sequence[Row], language: Language) -> dict[str, Any]:
    """All in words, for card.js. The site is one that `explained` has given its reasons."""

    def say(column: str, row: Row = site) -> str:
        return shown(column, row[column], language)

    def state(column: str) -> list[str]:
        graded = column in ("grade", "damage")
        words = say(column) or _NOT_ASSESSED(language)
        if graded and site[column] and not site["complete"]:
            words += _INCOMPLETE(language)
        return [LABELS[column](language), *aged(column, site, words, site["complete"] or not graded)]

    def aged(column: str, row: Row, words: str, complete: bool = True) -> list[str]:
        tone = tone_of(column, row[column], complete and not row["out_of_date"])
        return [words + _OLD(language) * (tone != tone_of(column, row[column], complete)), tone.name]

    surveyed = sorted((each for each in buildings if each["tier"]), key=lambda each: each["tier"])
    notice = None if site["tier"] else _ONLY_ESTIMATED if site["basis"] == Basis.ESTIMATE else _NEVER
    if site["tier"] and (unseen := site["buildings"] - site["buildings_surveyed"]):
        notice = _PARTLY.format(n=unseen, buildings=site["buildings"])
    return {
        "about": " · ".join(filter(None, map(say, ("level", "category", "period")))),
        "place": site["address"] or site["region_name"],
        "states": [
            [LABELS["risk"](language), *risk_of(site, language)],
            *(state(column) for column in ("grade", "verdict", "damage") if site["tier"]),
        ],
        "step": [[_NEXT(language), Step(site["next_step"]).label(language)]] if site["next_step"] else [],
        "reasons": [reason(language) for reason in site["reasons"]],
        "notice": notice and notice(language),
        "buildings": [
            {
                "code": each["building"],
                "name": each["building_name"] or each["building"],
                "state": aged("tier", each, say("tier", each)),
                "reasons": [reason(language) for reason in each["reasons"]],
            }
            for each in surveyed[:_MOST_BUILDINGS]
        ],
        "more": max(len(surveyed) - _MOST_BUILDINGS, 0),
        "facts": [[label(language), shown("", value, language)] for label, value in _facts(site)],
    }


def _facts(site: Row) -> Iterator[tuple[Text, Any]]:
    if site["surveyed_on"]:
        yield LABELS["surveyed_on"], site["surveyed_on"]
    yield Text("Zoning", "地震区划"), f"{site['zone_pga_g']:.2f} g" if site["zone_pga_g"] else NO_ZONING
    if intensity := site["history_intensity"]:
        yield Text("History", "历史地震"), _SHAKEN.format(n=tenths(intensity), event=site["history_event"])
    if site["fault_km"] is not None:
        yield LABELS["fault"], f"{site['fault'] or ''} {site['fault_km']:g} km".strip()


def title(place: str | None) -> Text:
    return Text("Heritage risk map: {place}", "{place}文物风险地图").format(place=place) if place else _TITLE


def described(db: Connection, selection: Selection, words: Mapping[str, Sequence[str]]) -> list[Text]:
    """The filters other than the region, so that a map on paper says what it leaves out."""
    circle = re.findall(r"[^,，;\s]+", ",".join(words.get("near", ())))[-3:]
    area = None if len(circle) == 3 and not any(words.get("area", ())) else selection.area
    found = filter_words.described(db, replace(selection, region=None, within=None, area=area))
    if len(circle) == 3:
        found.append(_CIRCLE.format(lon=circle[0], lat=circle[1], km=circle[2]))
    return [*found, _PAST.format(day=selection.as_of)] if selection.as_of else found
