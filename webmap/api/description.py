"""The API's account of itself: its operations, as OpenAPI 3.0, and the features' properties, as JSON Schema."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from grading.text import Language, Text
from inventory.model.columns import FILTERS
from webmap.api.layers import LAYERS, PROPERTY_LABELS, Layer
from webmap.api.parameters import GENERAL, PAGING, Schema, described, schema_of

JSON, GEOJSON, SCHEMA = "application/json", "application/geo+json", "application/schema+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
TITLE = Text("Guji API", "古迹数据接口")
SUMMARY = Text(
    "Protected sites and buildings with their current grades, read-only, within the account's region.",
    "只读提供账户辖区内的文物点、建筑及其当前等级。",
)
_FAILURES = {
    "400": Text("A parameter is unknown or wrong.", "参数不存在或有误。"),
    "401": Text("A token is needed.", "需要令牌。"),
    "404": Text("There is no such thing in the account's region.", "账户辖区内没有该记录。"),
    "503": Text("The catalogue cannot be reached.", "名录暂时不可用。"),
}


@dataclass(frozen=True)
class Operation:
    summary: Text
    media_type: str = JSON
    own: Sequence[str] = ()

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys((*self.own, *GENERAL)))


def _of_layer(name: str, layer: Layer) -> Iterator[tuple[str, Operation]]:
    for ending, summary, media_type, own in (
        ("", Text("{what}: the collection", "{what}：图层说明"), JSON, ()),
        ("/items", Text("{what}: a page", "{what}：分页列表"), GEOJSON, (*PAGING, "datetime", *FILTERS, *layer.exact)),
        ("/items/{featureId}", Text("{what}: one, by its code", "{what}：按编号获取"), GEOJSON, ("as_of",)),
        ("/queryables", Text("{what}: what can be filtered on", "{what}：可筛选的属性"), SCHEMA, ()),
        ("/schema", Text("{what}: the properties", "{what}：各属性的类型"), SCHEMA, ()),
        ("/feature-schema", Text("{what}: the form of a feature", "{what}：要素的结构"), SCHEMA, ()),
    ):
        yield f"/collections/{name}{ending}", Operation(summary.format(what=layer.what.label), media_type, own)


OPERATIONS = {
    "/": Operation(Text("The landing page", "入口")),
    "/conformance": Operation(Text("The standards that are followed", "所遵循的标准")),
    "/openapi": Operation(Text("This description, as OpenAPI", "本说明的 OpenAPI 文档"), OPENAPI),
    "/docs": Operation(Text("This description, as a page", "本说明的网页"), "text/html"),
    "/collections": Operation(Text("The collections", "图层列表")),
    **{path: operation for each in LAYERS.items() for path, operation in _of_layer(*each)},
    "/summary": Operation(Text("Counts by region or kind", "分区或分类汇总"), JSON, ("by", *FILTERS)),
    "/risks": Operation(Text("Every living site by risk", "全部现存文物点的风险排序"), JSON, (*PAGING, *FILTERS)),
    "/priorities": Operation(
        Text("Surveyed buildings by urgency", "已勘查建筑的抢救优先次序"), JSON, (*PAGING, *FILTERS)
    ),
    "/survey-first": Operation(Text("The sites to survey first", "应优先勘查的文物点"), JSON, (*PAGING, *FILTERS)),
}


def openapi(address: str, language: Language) -> Schema:
    failure = {"type": "object", "properties": {"code": {"type": "string"}, "description": {"type": "string"}}}
    return {
        "openapi": "3.0.3",
        "info": {"title": TITLE(language), "description": SUMMARY(language), "version": version("guji")},
        "servers": [{"url": address}],
        "paths": {path: {"get": _described(path, operation, language)} for path, operation in OPERATIONS.items()},
        "security": [{"bearer": []}, {"basic": []}],
        "components": {
            "securitySchemes": {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")},
            "responses": {
                status: {"description": cause(language), "content": {JSON: {"schema": failure}}}
                for status, cause in _FAILURES.items()
            },
        },
    }


def _described(path: str, operation: Operation, language: Language) -> Schema:
    parameters: list[Schema] = [
        {"name": name, "in": "query", "description": words(language), "schema": schema}
        | {"required": False, "style": "form", "explode": False}
        for name in operation.parameters
        for words, schema in [described(name)]
    ]
    if "{featureId}" in path:
        parameters.append({"name": "featureId", "in": "path", "required": True, "schema": {"type": "string"}})
    answer = {"description": operation.summary(language), "content": {operation.media_type: {}}}
    return {
        "operationId": "_".join(path.replace("{featureId}", "one").split("/")[1:]) or "landing",
        "summary": operation.summary(language),
        "parameters": parameters,
        "responses": {"200": answer, **{status: {"$ref": f"#/components/responses/{status}"} for status in _FAILURES}},
    }


def properties(names: Sequence[str], language: Language) -> Schema:
    found = {name: {"title": PROPERTY_LABELS[name](language), **schema_of(name)} for name in names}
    return {"type": "object", "properties": found}
