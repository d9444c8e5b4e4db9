"""A program that was written for the released commit keeps working."""

import json
from pathlib import Path

import pytest

from tests.released.surface import lost, surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_bytes())
COLUMN = "survey.members[timber_column]"


def test_nothing_that_was_released_is_gone():
    losses = list(lost(RELEASED, surface()))
    assert not losses, "\n".join(losses)


@pytest.mark.parametrize(
    "line",
    [
        "from inventory import Catalogue, GujiError, InputError",
        "from grading import Survey, appraise, validate",
        "from guji.cli import main",
    ],
)
def test_the_imports_that_the_released_docs_show(line):
    exec(line, {})


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("guji user token --revoke", None, "is gone"),
        ("guji summary --by", {"has": ["a value", "province", "city"]}, "has lost county"),
        ("guji sites", {"needs": ["--region"]}, "now needs --region"),
        ("JSON of guji user list", {"has": ["name", "role", "region", "region_name"]}, "has lost token"),
        ("route /sign-in", {"has": ["GET"]}, "has lost POST"),
        (f"{COLUMN}.bearing_ratio", {"most": 0.5}, "is narrower: most 0.5, not 1"),
        (f"{COLUMN}.bow_mm", {"least": 1}, "is narrower: least 1, not 0"),
        ("survey.notes", {"longest": 200}, "is narrower: longest 200, not None"),
        ("inventory.__all__", {"has": ["Catalogue", "GujiError"]}, "has lost InputError"),
    ],
)
def test_each_kind_of_loss_is_noticed(name, change, said):
    assert list(lost(RELEASED, RELEASED | {name: change and RELEASED[name] | change})) == [f"{name} {said}"]


def test_what_is_added_or_widened_is_no_loss():
    more = {name: {"has": [*entry.get("has", ()), "more"]} for name, entry in RELEASED.items()}
    assert list(lost(RELEASED, more | {"guji later": {"needs": ["argument 1"]}})) == []
