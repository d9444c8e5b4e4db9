"""Stores a style in a GeoPackage, so that QGIS opens its layer drawn by risk, or by tier where it has no risk."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import pyarrow as pa
import pyogrio

from grading.terms import Risk, Tier
from grading.text import Language, Text
from inventory.model.columns import NOT_SURVEYED

Rule = tuple[str, Text, Risk, bool]
"""A QGIS expression, its label, the risk whose mark it has, and whether that mark is hollow."""

MARKS = {
    Risk.URGENT: ("triangle", "#c62828"),
    Risk.HIGH: ("diamond", "#e8710a"),
    Risk.MEDIUM: ("square", "#d9a800"),
    Risk.UNKNOWN: ("circle", "#8c9196"),
    Risk.LOW: ("circle", "#2b7a4b"),
}
"""As on Guji's own maps."""
ESTIMATED = Text("{risk} (estimate)", "{risk}（估算）")


def add_style(path: Path, layer: str, columns: Collection[str], language: Language) -> None:
    rules = list(_by_risk() if "risk" in columns else _by_tier() if "tier" in columns else ())
    if rules:
        row = {"f_table_catalog": "", "f_table_schema": "", "f_table_name": layer, "f_geometry_column": "geom"}
        style = {"styleName": layer, "styleQML": _qml(rules, language), "styleSLD": "", "useAsDefault": True}
        about = {"description": "", "owner": "", "ui": "", "update_time": ""}
        pyogrio.write_arrow(pa.Table.from_pylist([row | style | about]), path, driver="GPKG", layer="layer_styles")


def _by_risk() -> Iterator[Rule]:
    for risk in Risk:
        if risk is not Risk.UNKNOWN:
            yield f"risk = '{risk}' AND basis <> 'estimate'", risk.label, risk, False
        if risk in (Risk.HIGH, Risk.MEDIUM):
            yield f"risk = '{risk}' AND basis = 'estimate'", ESTIMATED.format(risk=risk.label), risk, True
    yield "ELSE", Risk.UNKNOWN.label, Risk.UNKNOWN, True


def _by_tier() -> Iterator[Rule]:
    for tier, risk in zip(Tier, (Risk.URGENT, Risk.HIGH, Risk.MEDIUM, Risk.LOW), strict=True):
        yield f"tier = {tier.value}", tier.label, risk, False
    yield "ELSE", NOT_SURVEYED, Risk.UNKNOWN, True


def _qml(rules: list[Rule], language: Language) -> str:
    root = Element("qgis", version="3.16.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    listed, symbols = SubElement(renderer, "rules", key="all"), SubElement(renderer, "symbols")
    for number, (expression, label, risk, hollow) in enumerate(rules):
        SubElement(listed, "rule", key=f"r{number}", symbol=str(number), filter=expression, label=label(language))
        symbol = SubElement(symbols, "symbol", type="marker", name=str(number))
        # The worst is drawn last, on top.
        marker = SubElement(symbol, "layer", {"class": "SimpleMarker", "pass": str(len(rules) - number)})
        shape, colour = MARKS[risk]
        fill, edge = ("#ffffff", colour) if hollow else (colour, "#ffffff")
        size, width = "4" if risk is Risk.URGENT else "2.8", "0.5" if hollow else "0.2"
        look = {"name": shape, "color": fill, "outline_color": edge, "outline_width": width, "size": size}
        for name, value in look.items():
            SubElement(marker, "prop", k=name, v=value)
    return tostring(root, "unicode")
