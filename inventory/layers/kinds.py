"""Declares the kinds of layer, and reads their classes: how bad a hazard is, and from which zoom a road is drawn."""

from __future__ import annotations

import math
import re

from grading.text import Choice, folded


class LayerKind(Choice):
    HAZARD = "hazard", "Hazard areas", "灾害范围"
    ROADS = "roads", "Roads", "道路"
    RIVERS = "rivers", "Rivers", "水系"
    VILLAGES = "villages", "Villages", "居民点"


_SEVERITIES = {
    1.0: "极高|很高|特高|极严重|veryhigh|extreme",
    0.8: "高|严重|high|severe",
    0.7: "较高|中高|较严重",
    0.6: "中|中等|中度|medium|moderate",
    0.5: "较低|中低",
    0.4: "低|轻微|轻度|low|slight",
    0.2: "极低|很低|verylow",
    0.0: "不|非|无|none|no",
}
_OF_WHAT = re.compile("易发|危险|风险|程度|[性区]|risk|hazard|susceptibility|zone")
_RETURN_PERIOD = re.compile(r"([1-9]\d{0,4})(?:年一遇|years?)")
_FIRST_ZOOMS = {
    LayerKind.ROADS: {
        7: "高速|国道|铁路|motorway|trunk|rail",
        9: "省道|primary",
        10: "县道|secondary",
        12: "乡道|tertiary",
        13: "村道|小路|机耕|residential|unclassified|service|living|track|path|foot|steps|pedestrian|cycle",
    },
    LayerKind.RIVERS: {7: "干流|一级", 12: "渠|沟|溪|塘|stream|canal|ditch|drain"},
    LayerKind.VILLAGES: {13: "自然村|hamlet|locality", 11: "村|village", 10: "[乡镇]|街道|town", 9: "[市县]|city"},
}
_USUAL_ZOOM = {LayerKind.ROADS: 9, LayerKind.RIVERS: 8, LayerKind.VILLAGES: 11}


def classes_in(words: str) -> tuple[str, ...]:
    """A list of classes, as it is typed."""
    return tuple(filter(None, map(str.strip, re.split("[,，、;；]", words))))


def severity_of(words: str) -> float | None:
    """From 0, for no hazard, to 1. Numerals have none: Ⅰ is the worst on some maps, and 1 the least on others.

    >>> [severity_of(each) for each in ("高易发区", "Very high risk", "非易发区", "100年一遇", "Ⅰ级")]
    [0.8, 1.0, 0.0, 0.5, None]
    """
    if years := _RETURN_PERIOD.match(folded(words)):
        return round(2 / (2 + math.log10(int(years[1]))), 3)
    bare = _OF_WHAT.sub("", folded(words))
    return next((severity for severity, spellings in _SEVERITIES.items() if re.fullmatch(spellings, bare)), None)


def first_zoom(kind: LayerKind, words: str) -> int:
    """
    >>> [first_zoom(LayerKind.ROADS, each) for each in ("国道", "track", "")]
    [7, 13, 9]
    """
    found = (zoom for zoom, spellings in _FIRST_ZOOMS[kind].items() if re.search(spellings, words, re.IGNORECASE))
    return next(found, _USUAL_ZOOM[kind])
