import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.periods import PRESENT, span_of


@pytest.mark.parametrize(
    ("words", "span"),
    [
        ("唐", (618, 907)),
        ("明清", (1368, 1911)),
        ("唐至淸", (618, 1911)),
        ("辽、金", (907, 1234)),
        ("宋元", (960, 1368)),
        ("北宋", (960, 1127)),
        ("清代中期", (1644, 1911)),
        ("清乾隆", (1736, 1795)),
        ("明代嘉靖年间", (1522, 1566)),
        ("乾隆元年", (1736, 1736)),
        ("清乾隆二十年（1755年）", (1755, 1755)),
        ("康熙61年", (1722, 1722)),
        ("民国", (1912, 1949)),
        ("民国十年", (1921, 1921)),
        ("清至今", (1644, PRESENT)),
        ("1841年", (1841, 1841)),
        ("１８６０—１８６３年", (1860, 1863)),
        ("1971年、1952年", (1952, 1971)),
        ("1954年重建", (1954, 1954)),
        ("清（1900年重修）", (1644, 1911)),
        ("明（万历重修）", (1368, 1644)),
        ("清（乾隆）", (1736, 1795)),
        ("清，民国", (1644, 1949)),
        ("明，乾隆二十年", (1368, 1755)),
        ("大理（公元937—1094年）", (937, 1094)),
        ("清（1985年重修）", (1644, 1985)),
        ("高句丽（公元前37—公元 668年）", (-37, 668)),
        ("高句丽（公元前37～668年）", (-37, 668)),
        ("公元前770—476年", (-770, -476)),
        ("770-476 BC", (-770, -476)),
        ("13世纪至18世纪", (1201, 1800)),
        ("前三世纪", (-300, -201)),
        ("20世纪50年代", (1950, 1959)),
        ("1930s", (1930, 1939)),
        ("13th century", (1201, 1300)),
        ("Ming and Qing dynasties", (1368, 1911)),
        ("Northern Song", (960, 1127)),
        ("Jin", (265, 1234)),
    ],
)
def test_a_period_is_read(words, span):
    assert span_of(words) == span


@pytest.mark.parametrize(
    "words", ["", "不详", "明以前", "唐王清", "雍正二十年", "50年代", "1860—63", "至今", "9999", "Victorian", "清真寺"]
)
def test_what_is_not_understood_is_not_guessed(words):
    assert span_of(words) is None


@pytest.mark.parametrize("words", ["1985年重修", "1954年迁建", "1985—1987年改建", "清乾隆二十年（1755年）重修"])
def test_the_date_of_later_works_is_not_the_buildings(words):
    assert span_of(words) is None


@given(st.text("唐宋元明清乾隆民国十二公前年世纪代至（）0159-bc ", max_size=12))
def test_a_span_never_runs_backwards(words):
    span = span_of(words)
    assert span is None or span[0] <= span[1] <= PRESENT


def test_the_national_list_is_understood_but_for_its_misprints_and_open_ends(shared):
    sites = json.loads((shared / "data/national-sites-gcj02.json").read_text(encoding="utf-8"))
    unread = {site["era"] for site in sites if site["era"] and not span_of(site["era"])}
    assert unread == {"明以前", "新 时 器时代至周", "唐王清", "青铜时代至铁器时代", "1954年迁建"}
