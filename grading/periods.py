"""The years of a period as registers write it: dynasties, reigns, centuries, years, and lists or ranges of them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

Span = tuple[int, int]

PRESENT = 2100
"""Where a period that has not ended is taken to end. The methods have no clock."""

_PERIODS: dict[str, Span] = {
    "更新世 pleistocene": (-2_580_000, -9700),
    "旧石器 palaeolithic paleolithic": (-2_580_000, -8000),
    "新石器 neolithic": (-10_000, -2000),
    "青铜 bronze": (-2100, -221),
    "夏 xia": (-2070, -1600),
    "商 殷 shang": (-1600, -1046),
    "周 zhou": (-1046, -256),
    "西周 westernzhou": (-1046, -771),
    "东周 easternzhou": (-770, -256),
    "春秋 springandautumn": (-770, -476),
    "战国 warringstates": (-475, -221),
    "秦 qin": (-221, -206),
    "汉 两汉 han": (-206, 220),
    "西汉 westernhan": (-206, 25),
    "东汉 easternhan": (25, 220),
    "高句丽 koguryo": (-37, 668),
    "三国 threekingdoms": (220, 280),
    "曹魏": (220, 265),
    "魏 wei": (220, 556),
    "魏晋": (220, 420),
    "六朝 sixdynasties": (222, 589),
    "晋 两晋": (265, 420),
    "西晋 westernjin": (265, 317),
    "东晋 easternjin": (317, 420),
    "十六国 sixteenkingdoms": (304, 439),
    "南北朝 northernandsouthern southernandnorthern": (386, 589),
    "南朝 southern": (420, 589),
    "北朝 northern": (386, 581),
    "北魏 northernwei": (386, 534),
    "东魏 easternwei": (534, 550),
    "西魏 westernwei": (535, 556),
    "北齐 northernqi": (550, 577),
    "北周 northernzhou": (557, 581),
    "高昌": (460, 640),
    "隋 sui": (581, 618),
    "唐 tang": (618, 907),
    "南诏 nanzhao": (649, 902),
    "渤海 bohai": (698, 926),
    "五代 fivedynasties": (907, 960),
    "五代十国": (907, 979),
    "前蜀 五代前蜀": (907, 925),
    "南汉 五代南汉": (917, 971),
    "南唐 五代南唐": (937, 975),
    "后周 五代后周": (951, 960),
    "辽 liao": (907, 1125),
    "大理 dali": (937, 1253),
    "宋 两宋 song": (960, 1279),
    "北宋 northernsong": (960, 1127),
    "南宋 southernsong": (1127, 1279),
    "西夏 westernxia": (1032, 1227),
    "金 jurchenjin": (1115, 1234),
    "jin": (265, 1234),  # in English, 晋 and 金 are spelt alike
    "元 yuan": (1271, 1368),
    "明 ming": (1368, 1644),
    "清 淸 qing": (1644, 1911),
    "近代": (1840, 1949),
    "近现代 modern": (1840, PRESENT),
    "民国 中华民国 民初 republic republican republicofchina": (1912, 1949),
    "现代 当代 中华人民共和国 peoplesrepublic peoplesrepublicofchina": (1949, PRESENT),
    "今 present": (PRESENT, PRESENT),
}
_REIGNS: dict[str, Span] = {
    "洪武 hongwu": (1368, 1398),
    "建文 jianwen": (1399, 1402),
    "永乐 yongle": (1403, 1424),
    "洪熙 hongxi": (1425, 1425),
    "宣德 xuande": (1426, 1435),
    "正统 zhengtong": (1436, 1449),
    "景泰 jingtai": (1450, 1456),
    "天顺 tianshun": (1457, 1464),
    "成化 chenghua": (1465, 1487),
    "弘治 hongzhi": (1488, 1505),
    "正德 zhengde": (1506, 1521),
    "嘉靖 jiajing": (1522, 1566),
    "隆庆 longqing": (1567, 1572),
    "万历 wanli": (1573, 1620),
    "泰昌 taichang": (1620, 1620),
    "天启 tianqi": (1621, 1627),
    "崇祯 chongzhen": (1628, 1644),
    "顺治 shunzhi": (1644, 1661),
    "康熙 kangxi": (1662, 1722),
    "雍正 yongzheng": (1723, 1735),
    "乾隆 qianlong": (1736, 1795),
    "嘉庆 jiaqing": (1796, 1820),
    "道光 daoguang": (1821, 1850),
    "咸丰 xianfeng": (1851, 1861),
    "同治 tongzhi": (1862, 1874),
    "光绪 guangxu": (1875, 1908),
    "宣统 xuantong": (1909, 1911),
}
_COUNTED = {name: span for names, span in {**_REIGNS, "民国 中华民国": (1912, 1949)}.items() for name in names.split()}
_NAMED = {name: span for names, span in _PERIODS.items() for name in names.split()} | _COUNTED
_WORKS = re.compile("重修|迁建|改建")
"""Works on a building that is older than their date."""
_DIGITS = "一二三四五六七八九"
_NUMERAL = rf"(?:\d{{1,2}}|[{_DIGITS}]?十[{_DIGITS}]?|[{_DIGITS}])"


def _any_of(names: dict[str, Span]) -> str:
    return "|".join(sorted(names, key=len, reverse=True))


_TOKEN = re.compile(
    r"(?P<dynasty>明|清|ming|qing)?(?:代|朝|dynasty)?(?P<apart>[,(·])?"
    rf"(?P<counted>{_any_of(_COUNTED)})(?:(?P<nth>元|{_NUMERAL})年)?"
    rf"|(?P<before>公元前|前)?(?P<after>公元|ad)?(?:(?P<century>{_NUMERAL})(?:世纪|(?:st|nd|rd|th)(?:century|centuries)?)"
    r"(?:(?P<decade>\d0)年代)?|(?P<year>\d{1,5})(?!\d)(?P<decades>年代|s(?![a-z]))?(?P<unit>年)?)(?P<era>bce?|ad|ce)?"
    rf"|(?P<named>{_any_of(_NAMED)})"
    # Early, middle and late have no agreed years, so they leave the period whole.
    r"|时代|时期|年间|[早中晚初末][期叶年]?|[前后]期|[始重迁改]?建于?|重修|[代朝至到及和约]|[-—–―~〜、,;/()·]"
    r"|dynasty|dynasties|period|reign|era|age|early|middle|mid|late|the|and|to"
)


@lru_cache(maxsize=4096)
def span_of(words: str) -> Span | None:
    """The earliest and latest year, BC negative. `None` unless every word is understood.

    >>> span_of("唐至清"), span_of("清乾隆二十年"), span_of("1860—1863年"), span_of("明以前")
    ((618, 1911), (1755, 1755), (1860, 1863), None)
    """
    text = re.sub(r"(?<=\d)\s+(?=\d)", ",", unicodedata.normalize("NFKC", words).casefold())
    text = re.sub(r"[\s'’]|\.(?!\d)", "", text)
    tokens = list(_TOKEN.finditer(text))
    if sum(len(token[0]) for token in tokens) != len(text) or _dates_only_works(text):
        return None
    works = bool(_WORKS.search(text))
    dated = [token for token in tokens if token["year"] or token["century"]]
    named = [token for token in tokens if token["counted"] or token["named"]]
    spans = [*_dated_spans(dated), *(_named_span(token, works=works) for token in named)]
    known = [span for span in spans if span]
    if not known or len(known) < len(spans):
        return None
    if len(known) == len(dated) + 1 and dated and not works and re.fullmatch(r"[^()]+\([^()]*\d[^()]*\)", text):
        *years, (first, last) = known
        if all(first <= start and end <= last for start, end in years):
            known = years  # 大理（937—1094年）: the years say which part of the period is meant
    first, last = min(span[0] for span in known), max(span[1] for span in known)
    return None if first >= PRESENT or last > PRESENT else (first, last)


def _dates_only_works(text: str) -> bool:
    """1985年重修 does not say how old the building is."""
    clauses = re.split("[,;、()]", re.sub(rf"\([^()]*\)(?={_WORKS.pattern})", "", text))
    return all(_WORKS.search(clause) for clause in clauses if clause)


def _named_span(token: re.Match[str], *, works: bool) -> Span | None:
    first, last = _NAMED[token["counted"] or token["named"]]
    if token["nth"]:
        if not first <= (year := first + _number(token["nth"]) - 1) <= last:
            return None
        first = last = year
    if token["dynasty"]:
        start, end = _NAMED[token["dynasty"]]
        # 清乾隆 narrows its dynasty. 清民国 and 明（万历重修） name two periods.
        if not start <= first <= end or (works and token["apart"]):
            return min(start, first), max(end, last)
    return first, last


def _dated_spans(tokens: list[re.Match[str]]) -> list[Span | None]:
    spans: list[Span | None] = []
    for index, token in enumerate(tokens):
        marked = any(token[name] for name in ("before", "after", "era"))
        before = bool(token["before"]) or (token["era"] or "").startswith("bc")
        if not marked:  # in 公元前770—476年 and 770–476 BC, one mark serves both years
            before = any(each["before"] for each in tokens[:index]) or any(
                (each["era"] or "").startswith("bc") for each in tokens[index:]
            )
            if before and spans and spans[-1] and int(token["year"] or 0) > -spans[-1][0] > 0:
                before, marked = False, True  # 公元前37—668年 can only run forwards
        if token["century"]:
            first = (_number(token["century"]) - 1) * 100
            decade = first + int(token["decade"] or 0)
            span = (decade, decade + 9) if token["decade"] else (first + 1, first + 100)
        else:
            year = int(token["year"])
            span = (year, year + 9 if token["decades"] else year)
        if span[0] < 100 and token["year"] and not (marked or before):
            spans.append(None)  # 50年代 and 1860—63 leave out their century
        else:
            spans.append((-span[1], -span[0]) if before else span)
    return spans


def _number(numeral: str) -> int:
    if numeral.isdigit():
        return int(numeral)
    tens, ten, units = numeral.replace("元", "一").rpartition("十")
    return (10 * (_DIGITS.index(tens) + 1) if ten else 0) + (_DIGITS.index(units) + 1 if units else 0)
