"""The manual names what is there."""

import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [
    *ROOT.glob("README*.md"),
    *ROOT.glob("docs/**/*.md"),
    *ROOT.glob("webmap/guide/*.md"),
    ROOT / "sample_data/README.md",
]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_command_is_documented(guji):
    commands = re.findall(r"^  (\S+)", guji("--help").out.partition("Commands:")[2], re.M)
    table = (ROOT / "docs/commands.md").read_text("utf-8").partition("\n## ")[0]
    documented = re.findall(r"`([a-z-]+)", "".join(re.findall(r"^\|[^|]+", table, re.M)))
    assert sorted(commands) == sorted(documented) != []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_source_paths_lead_somewhere(page):
    text = page.read_text("utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    named = re.findall(r"`((?:grading|inventory|webmap|tests|benchmarks)/[\w/.]*)`", text)
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_architectures_stack_is_the_contract():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    (layers,) = (each["layers"] for each in contracts if each.get("containers") == ["inventory"])
    table = (ROOT / "docs/architecture.md").read_text("utf-8").partition("| From the top")[2].partition("\n\n")[0]
    rows = [set(re.findall(r"`(\w+)", cell)) for cell in re.findall(r"^\| (`[^|]+)", table, re.M)]
    assert rows == [set(layer.split(" | ")) for layer in layers]


@pytest.mark.parametrize("readme", ["README.md", "README.zh-CN.md"])
def test_the_readme_leads_to_every_page(readme):
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", (ROOT / readme).read_text("utf-8")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")}


def test_the_lowest_versions_that_are_declared_are_those_that_are_tested():
    pinned = (ROOT / "constraints.txt").read_text().lower().split()
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert [each for each in declared if re.sub(r"(\[\w+\])?>=", "==", each.lower()) not in pinned] == []
