"""Scripts and styles run on Chrome 86. Each version below is the first that has the feature, by MDN's data."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
OLDEST = 86

# (version, what finds it, an example)
STYLES = [
    (87, r"(?<![\w-])inset(-block|-inline)?(-start|-end)?\s*:", "a { inset: 0 }"),
    (87, r"\b(margin|padding|border)-(block|inline)(-width|-style|-color)?\s*:", "a { padding-block: 0 }"),
    (87, r"text-underline-offset|text-decoration-thickness", "a { text-underline-offset: 1px }"),
    (88, r"(?<![\w-])aspect-ratio\s*:", "a { aspect-ratio: 1 }"),
    (90, r"overflow(-[xy])?:\s*clip", "a { overflow: clip }"),
    (93, r"accent-color", "a { accent-color: red }"),
    (
        93,
        r"\{(?![^}]*display: grid)[^}]*(align-items|justify-content): (start|end|left|right)\b",
        "a { display: flex; align-items: end }",
    ),
    (99, r"@layer\b", "@layer base;"),
    (104, r"[{;]\s*(translate|rotate|scale)\s*:", "a { rotate: 1deg }"),
    (104, r"@media[^{]*[<>]", "@media (width < 1px) {}"),
    (105, r"@container|container-type|\dcq[whib]\b", "a { width: 1cqw }"),
    (108, r"(?<!height: 100vh; height: 10)\d[dsl]v[hw]\b", "a { height: 100dvh }"),
    (111, r"\b(color-mix|oklch|oklab|lab|lch|light-dark)\(", "a { color: color-mix(in srgb, red, blue) }"),
    (112, r"[{;}]\s*&", "a { & b {} }"),
    (114, r"text-wrap\s*:", "a { text-wrap: balance }"),
    (117, r"\bsubgrid\b", "a { grid-template-rows: subgrid }"),
    (121, r"scrollbar-(width|color)", "a { scrollbar-width: none }"),
    (136, r"(?<!-webkit-)print-color-adjust(?![^}]*-webkit-print)", "a { print-color-adjust: exact }"),
]
SELECTORS = [
    (88, r":(is|where)\(", ":is(a, b)"),
    (88, r":not\((\[[^\]]*\]|[^()\[])*[ ,>+~]", "a:not(.b, .c)"),
    (89, r"::file-selector-button", "::file-selector-button"),
    (105, r":has\(", "a:has(b)"),
]
SCRIPTS = [
    (89, r"(?m)^(?![ /*])(?!.*\basync\b).*\bawait\b", "const a = await b();"),
    (90, r"addEventListener\(.*\bsignal\b", 'addEventListener("a", b, { signal })'),
    (92, r"\.at\(|randomUUID", "a.at(-1)"),
    (93, r"Object\.hasOwn\(", "Object.hasOwn(a, b)"),
    (94, r"\bstatic\s*\{", "class A { static {} }"),
    (97, r"\.findLast(Index)?\(", "a.findLast(b)"),
    (98, r"structuredClone", "structuredClone(a)"),
    (99, r"showPicker", "a.showPicker()"),
    (102, r"\.inert\b", "a.inert = true"),
    (103, r"AbortSignal\.(timeout|any)", "AbortSignal.timeout(1)"),
    (103, r"\.role = |Object\.assign\(.*\brole:", 'a.role = "alert"'),
    (105, r"checkVisibility", "a.checkVisibility()"),
    (110, r"\.(toSorted|toReversed|toSpliced|with)\(", "a.toSorted()"),
    (112, r"new FormData\([^(),]+,", "new FormData(form, submitter)"),
    (114, r"[pP]opover", "a.showPopover()"),
    (117, r"\b(Object|Map)\.groupBy", "Object.groupBy(a, b)"),
    (119, r"Promise\.(withResolvers|try)|Array\.fromAsync|URL\.(canParse|parse)\(", "Promise.withResolvers()"),
    (122, r"\.(union|intersection|difference|isSubsetOf)\(", "a.union(b)"),
    (122, r"\.(keys|values|entries)\(\)\.(map|filter|some|every|find|forEach|toArray)", "a.keys().map(b)"),
]
MARKUP = [
    (102, r"<[^>]* inert[ >]", "<p inert>"),
    (114, r"<[^>]* popover", "<p popover>"),
    (118, "<search", "<search>"),
]
NEWER = {".css": STYLES + SELECTORS, ".js": SCRIPTS + SELECTORS, ".html": MARKUP + SELECTORS}


def too_new(source, suffix):
    found = [
        f"{hit[0]!r} needs Chrome {version}"
        for version, pattern, _ in NEWER[suffix]
        for hit in re.finditer(pattern, source)
    ]
    if suffix == ".html":
        for block, attribute in re.findall(r'(?s)<style>(.*?)</style>| style="([^"]*)"', source):
            found += too_new(re.sub(r"\{[{%].*?[}%]\}", "", block) or f"{{{attribute}}}", ".css")
    return found


@pytest.mark.parametrize("suffix", NEWER)
def test_nothing_needs_a_newer_browser(suffix):
    paths = [path for package in ("webmap", "inventory") for path in (ROOT / package).rglob(f"*{suffix}")]
    found = {path: too_new(path.read_text("utf-8"), suffix) for path in paths}
    assert found
    assert {path.relative_to(ROOT).as_posix(): each for path, each in found.items() if each} == {}


@pytest.mark.parametrize("suffix", NEWER)
def test_the_check_finds_each_feature(suffix):
    for version, _, example in NEWER[suffix]:
        assert version > OLDEST
        assert [found.rpartition(" ")[2] for found in too_new(example, suffix)] == [str(version)], example
    assert too_new('<p style="inset: 0">', ".html") == ["'inset:' needs Chrome 87"]
