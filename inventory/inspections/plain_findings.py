"""Tells from a patrol's own words whether something is wrong, of what kind, and how grave. All are house rules."""

from __future__ import annotations

import re

from grading.terms import Severity
from grading.text import folded
from inventory.model.inspection_terms import DangerKind

_GRAVE = {
    Severity.URGENT: "坍|倒塌|垮|塌落|塌了|塌毁|倒了|(墙体?|屋[面顶]|梁架?|柱子?)(塌|倾?倒)|濒危|摇摇欲坠"
    "|随时.{0,5}[倒塌掉落断]|[起失着]火(?!灾|风险|隐患)|烧毁|collaps|fallen|on fire",
    Severity.SERIOUS: "(?<!不)严重|倾斜|歪|断裂|折断|劈裂|塌|下沉|沉降|鼓胀|外闪|滑坡|危岩|盗洞|盗掘|被盗|失窃"
    r"|severe|\blean|snapp|landslide|stolen|loot",
}
_DAMAGE = (
    "坍塌|倒塌|垮塌|塌陷|塌落|开裂|裂缝|断裂|倾斜|歪斜|歪闪|下沉|沉降|糟朽|漏雨|漏水|渗漏|渗水|积水|堵塞|脱落|破损|损坏"
    "|老化|私拉乱接|乱接|私搭乱建|违建|被盗|盗掘|盗窃|盗洞|失窃|白蚁|虫蛀|滑坡|[起失着明]火"
)
_FAULT = rf"{_DAMAGE}|[坍塌垮裂歪]|倒了|[墙柱]倒|折断|烧毁|collaps|crack|\blean|leak|stolen"
_DENIED = re.compile(
    "(未发现|没发现|未见|未发生|不存在|(?<!有)没有|(?<!有)无|不|防止|预防|以防|严禁|禁止)(明显|新增|新的)?"
    f"(墙体|屋面|屋顶|构件|电线|线路|人为)?(({_DAMAGE})[、和及或]?)*({_DAMAGE})等?(现象|情况|痕迹|迹象|问题)?"
    r"|不[塌漏裂歪]|\bno (signs? of )?(new )?(collaps|crack|lean|leak)\w*",
    re.I,
)
"""It reaches along a bare list, as in 未见坍塌、漏雨, and no further: in 无漏雨、东墙坍塌 the wall is down."""
_NOTHING_WRONG = re.compile(
    "暂?无|没有|否|安全|好|未发现|未见|none|no|nil|ok|normal|alliswell|nothing(found)?|nodangers?(found)?"
    "|[^不未无欠非但余他除裂塌漏歪倾坏损落盗]{0,10}"
    "(正常|良好|完好|合格|通畅|畅通|齐全|有效"
    "|(无|没有|未发现|未见|没发现)(明显|任何|新增|新的)?(安全)?(隐患|问题|异常|险情|损坏|受损)(情况)?)"
)
"""A clause may first say of what it speaks, but not with a word that denies, excepts or tells of damage."""
_TELLTALES = {
    DangerKind.STRUCTURE: r"倾斜|歪|裂|塌|沉|鼓|朽|脱榫|\blean|crack|collaps|sag|rott",
    DangerKind.ROOF_LEAK: "漏雨|渗漏|漏水|瓦|leak|tile",
    DangerKind.ELECTRICS: "电线|线路|用电|配电|电气|插座|wir(e|ing)|electric",
    DangerKind.FIRE: "火|消防|易燃|柴草|烧香|fire|flame|extinguish",
    DangerKind.LIGHTNING: "雷|lightning",
    DangerKind.DRAINAGE: "排水|积水|水沟|drain",
    DangerKind.THEFT: "盗|失窃|安防|theft|stolen|loot",
    DangerKind.PESTS: "蚁|虫|蛀|termite|insect",
    DangerKind.ENCROACHMENT: "违建|违章|侵占|私搭|取土|encroach",
    DangerKind.SLOPE: "滑坡|边坡|落石|危岩|slope|landslide",
}


def _undenied(words: str) -> str:
    return _DENIED.sub("无异常", words)


def says_nothing_is_wrong(words: str) -> bool:
    """Each of its clauses must say so: 正常，但东墙开裂 is a danger.

    >>> [says_nothing_is_wrong(each) for each in ("合格", "未见坍塌、漏雨", "文物本体完好，周边未发现安全隐患。")]
    [True, True, True]
    >>> [says_nothing_is_wrong(each) for each in ("无灭火器", "正常，东墙开裂", "排水不正常", "墙裂余正常")]
    [False, False, False, False]
    """
    clauses = map(folded, re.split("[,，。;；、 ]+(?![a-z])", _undenied(words)))
    return not tells_of_damage(words) and all(map(_NOTHING_WRONG.fullmatch, filter(None, clauses)))


def tells_of_damage(words: str) -> bool:
    """Whether a remark, which may be about anything, names damage that it does not deny."""
    return bool(re.search(_FAULT, _undenied(words), re.I))


def damage_remarked(notes: str) -> str | None:
    """A patrol's notes, if they tell of damage that is still there."""
    is_mended = re.search("已经?(修|整改|处理|加固|更换|排除)|修好", notes) and not re.search("[未没仍又但待需]", notes)
    return notes if tells_of_damage(notes) and not is_mended else None


def kind_told_by(words: str) -> DangerKind:
    words = _undenied(words)
    return next((kind for kind, signs in _TELLTALES.items() if re.search(signs, words, re.I)), DangerKind.OTHER)


def severity_told_by(words: str) -> Severity:
    """For a danger that nobody graded. What is called slight is not serious, but a collapse is urgent however small."""
    words = re.sub("(轻微|略有|稍有|slight(ly)? )(倾斜|歪|下沉|沉降|lean)", "", _undenied(words), flags=re.I)
    return next((severity for severity, signs in _GRAVE.items() if re.search(signs, words, re.I)), Severity.GENERAL)
