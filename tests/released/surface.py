"""Lists what programs can rely on. As a script it prints that of the Guji on the path: see README.md.

Each entry may have `has`, which may only grow; `needs`, which may only shrink; and limits, which may only widen.
"""

import gzip
import inspect
import io
import json
import math
import re
import sqlite3
import tempfile
from contextlib import chdir, closing, redirect_stderr, redirect_stdout
from enum import EnumType
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import get_args

import typer

import grading
from grading.fields import declared
from grading.seismic import STRUCTURE_MODELS
from grading.text import folded
from guji.cli import main
from inventory import Catalogue
from webmap.app import create_app

FORMAT_1 = Path(__file__).resolve().parent / "format_1"
_LOWER, _UPPER = ("least", "shortest"), ("most", "longest")
_QUAKE = "quake --lon 103.5 --lat 31.05 --magnitude 7.4 --zone tibet --list"
_PERIOD = "--since 2023-06-01 --until 2026-12-20"
_JSON_COMMANDS = [
    *("sites", "buildings", "priorities", "survey-first", "summary", "history", "check", "intervals"),
    *("user list", "event list", "event show EQ20261102-1", "readings BJ01-01", "appraise surveys.json"),
    *(f"{_QUAKE} {each}" for each in ("sites", "counties", "levels", "inspections")),
    f"{_QUAKE.replace('103.5', '112').replace('31.05', '38')} unplaced",
    *(f"monitor {each} {_PERIOD}" for each in ("unrepaired", "worse", "trends", "overdue", "first", "moves", "years")),
    "import list.csv --dry-run --skip-bad-rows",
]
_LAYER_PATHS = ("", "/queryables", "/feature-schema", "/items")
_API_PATHS = [
    *("/", "/conformance", "/collections", "/summary", "/priorities", "/survey-first", "/summary?by=nothing"),
    *(f"/collections/{layer}{path}" for layer in ("sites", "buildings") for path in _LAYER_PATHS),
    *("/collections/sites/items/BJ01", "/collections/buildings/items/BJ01-01"),
]


def surface():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("guji.gpkg").write_bytes(gzip.decompress((FORMAT_1 / "catalogue.gpkg.gz").read_bytes()))
        with Catalogue("guji.gpkg") as catalogue:
            found = dict([*_python(catalogue), *_web(create_app(catalogue._store)), *_json_keys()])
    program = typer.main.get_command(import_module("guji.cli.app").app)
    found |= dict([*_commands("guji", program), *_fields("survey", grading.Survey)])
    return {name: {key: value for key, value in entry.items() if value != []} for name, entry in found.items()}


def lost(released, now):
    """Each way in which `now` would break a program that was written for `released`, in words."""
    for name, old in released.items():
        if (new := now.get(name)) is None:
            yield f"{name} is gone"
            continue
        yield from (f"{name} has lost {each}" for each in old.get("has", ()) if each not in new.get("has", ()))
        yield from (f"{name} now needs {each}" for each in new.get("needs", ()) if each not in old.get("needs", ()))
        narrowed = [key for key in _LOWER if new.get(key, -math.inf) > old.get(key, -math.inf)]
        narrowed += [key for key in _UPPER if new.get(key, math.inf) < old.get(key, math.inf)]
        yield from (f"{name} is narrower: {key} {new[key]}, not {old.get(key)}" for key in narrowed)


def _commands(name, command):
    needs, places = [], iter(range(1, 100))
    for each in command.params:
        is_option = each.param_type_name == "option"
        spellings = [*each.opts, *each.secondary_opts] if is_option else [f"argument {next(places)}"]
        needs += spellings[:1] * each.required
        takes = ["nothing" if getattr(each, "is_flag", False) else "a value"]
        takes += ["several"] * (each.multiple or each.nargs < 0) + list(_choices(each.type_descriptor.annotation))
        limits = {"least": each.min, "most": each.max}
        for spelling in spellings:
            yield f"{name} {spelling}", {"has": takes} | {key: n for key, n in limits.items() if n is not None}
    yield name, {"needs": needs}
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", inner)


def _choices(annotation):
    if isinstance(annotation, EnumType):
        yield from (str(each.value) for each in annotation)
    for inner in get_args(annotation):
        yield from [inner] if isinstance(inner, str) else _choices(inner)


def _json_keys():
    def printed(command):
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as said:
            main([*command.split(), "--format", "json", "--lang", "en", "--db", "guji.gpkg"])
        assert out.getvalue(), f"guji {command}: {said.getvalue()}"
        return f"JSON of guji {command}", {"has": _keys(json.loads(out.getvalue()))}

    Path("list.csv").write_text("code,name,lon,lat,note\nN1,示例,104,31,x\nN2,示例,?,31,\nN3,示例,10,31,\n", "utf-8")
    with closing(sqlite3.connect("guji.gpkg", isolation_level=None)) as db:
        bodies = db.execute("SELECT body FROM surveys GROUP BY building HAVING id = min(id)").fetchall()
        Path("surveys.json").write_text(f"[{','.join(body for (body,) in bodies)}]", "utf-8")
        yield from map(printed, _JSON_COMMANDS)
        db.execute("UPDATE results SET member_grades = '{}'")  # so that something moves
    yield printed("reassess --dry-run")


def _web(app):
    methods = {}
    for rule in app.url_map.iter_rules():
        parts = [
            re.findall(r"\w+", part)[1:-1] if "<any(" in part else [part] for part in re.split("(<.*?>)", rule.rule)
        ]
        for path in product(*parts):
            methods.setdefault(re.sub("<.*?>", "<>", "".join(path)), set()).update(rule.methods - {"HEAD", "OPTIONS"})
    yield from ((f"route {path}", {"has": sorted(found)}) for path, found in sorted(methods.items()))
    token = json.loads((FORMAT_1 / "expected.json").read_bytes())["token"]

    def get(path):
        return app.test_client().get(f"/api{path}", headers={"Authorization": f"Bearer {token}"}).json

    yield from ((f"JSON of /api{path}", {"has": _keys(get(path), depth=4)}) for path in _API_PATHS)
    described = get("/openapi")
    for path, operations in described["paths"].items():
        named = [each.get("name") or each["$ref"].rpartition("/")[2] for each in operations["get"]["parameters"]]
        yield f"parameters of /api{path}", {"has": sorted(named)}


def _keys(value, depth=math.inf):
    """Such as `members.findings.limit`. A list counts as its entries."""
    if isinstance(value, list):
        return sorted({key for each in value for key in _keys(each, depth)})
    if not isinstance(value, dict) or not depth:
        return []
    return sorted([*value, *(f"{key}.{inner}" for key, each in value.items() for inner in _keys(each, depth - 1))])


def _fields(path, model):
    fields = declared(model)
    yield path, {"needs": [name for name, each in fields.items() if each.required]}
    for name, each in fields.items():
        info = model.model_fields[name]
        has = [each.kind.name, *([f"in {each.unit}"] if each.unit else [])]
        has += [f"header {folded(words)}" for words in (*each.label, *each.aliases)]
        has += [spelling for choice in each.choices for spelling in dict.fromkeys(choice.spellings)]
        yield f"{path}.{name}", {"has": has, **dict(_limits([info.annotation, *info.metadata]))}
        if (path, name) == ("survey", "structure"):
            inner = {kind.value: record for kind, record in STRUCTURE_MODELS.items()}
        elif (path, name) == ("survey", "members"):
            inner = {kind.value: record for record in each.models for kind in declared(record)["kind"].choices}
        else:
            inner = dict.fromkeys([""], *each.models) if each.models else {}
        for kind, record in inner.items():
            yield from _fields(f"{path}.{name}[{kind}]", record)


def _limits(annotations):
    names = {"ge": "least", "le": "most", "min_length": "shortest", "max_length": "longest"}
    for each in annotations:
        if not isinstance(each, type):
            yield from ((ours, n) for name, ours in names.items() if (n := getattr(each, name, None)) is not None)
            for name, ours, way in (("gt", "least", math.inf), ("lt", "most", -math.inf)):
                if (n := getattr(each, name, None)) is not None:
                    yield ours, math.nextafter(n, way)
            yield from _limits([*get_args(each), *getattr(each, "metadata", ())])


def _python(catalogue):
    for package in ("grading", "inventory"):
        module = import_module(package)
        yield f"{package}.__all__", {"has": list(module.__all__)}
        for name in module.__all__:
            thing = getattr(module, name)
            # A survey's parameters are its fields, which are listed apart.
            yield f"{package}.{name}", {} if thing is grading.Survey else _signature(thing)
            for attribute, value in vars(thing).items() if isinstance(thing, type) else ():
                if not attribute.startswith(("_", "model_")):
                    yield f"{package}.{name}.{attribute}", _signature(value) if inspect.isfunction(value) else {}
    for name in ("sites", "buildings", "priorities", "members", "summary"):
        yield f"columns of Catalogue.{name}", {"has": list(getattr(catalogue, name)().columns)}
    try:
        grading.validate(grading.Survey, {})
    except grading.InputError as error:
        yield "a problem of InputError", {"has": [name for name in dir(error.problems[0]) if name[0] != "_"]}


def _signature(thing):
    has, needs = [], []
    for place, each in enumerate(inspect.signature(thing).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            has.append("*" if each.kind is each.VAR_POSITIONAL else "**")
        else:
            has += [each.name] + [f"{each.name} at {place}"] * (each.kind is not each.KEYWORD_ONLY)
            needs += [each.name] * (each.default is each.empty)
    return {"has": has, "needs": needs}


if __name__ == "__main__":
    lines = (json.dumps({name: entry}, ensure_ascii=False)[1:-1] for name, entry in surface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
