"""Lists the headers of site and building lists, and reads the values that they write in their own ways."""

from __future__ import annotations

import re
from contextlib import suppress

from grading.fields import Record, declared
from grading.terms import Level
from grading.text import Text, folded
from inventory.files import CellError, Wanted, cells
from inventory.files.characters import simplified
from inventory.imports.counties import REGION_FIELDS
from inventory.imports.positions import POSITION_FIELDS
from inventory.model.records import Building, Site
from inventory.model.terms import Category


def _wanted(model: type[Record], **aliases: str) -> list[Wanted]:
    """A model's fields with their further headers, which are separated by semicolons, the likeliest first."""
    fields = declared(model)
    return [
        Wanted(name, fields[name].label, (*fields[name].aliases, *more.split("; "))) for name, more in aliases.items()
    ]


SITE_FIELDS = (
    *_wanted(
        Site,
        code="site code; 文物点编号; 文物编号; 文物代码; 遗产点编号; 普查编号; 登记编号; 代码; 编码; site id; "
        "建筑编号; id",
        name="site name; 文物点名称; 文物名称; 单位名称; 文物保护单位名称; 保护单位名称; "
        "文保单位名称; 不可移动文物名称; 遗产名称; unit name; 建筑名称; title; itemLabel; mc",
        level="级别; 文物级别; 文物等级; 保护等级; 文保级别; 文物保护级别; 文保等级; 保护单位级别; 公布级别; 等级; jb",
        world_heritage="世界遗产; 是否世界遗产; 是否世界文化遗产; 是否为世界文化遗产; 是否为世界遗产",
        category="文物类别; 文物类型; 类型; 分类; type; lb",
        period="时代; 朝代; 建造年代; 始建年代; 文物年代; era; dynasty; 统计年代",
        address="地址及位置; 详细地址; 所在地址; 地点; 所在地; 具体位置; 地理位置; addr; dz",
        region="县级行政区代码; 区划代码; 行政区代码; 行政代码; 区县代码; 县代码; county code; adcode; xzqdm",
        parent="parent site; parent code; 所属文物点; 上级文物点; 上级编号",
        site_class="seismic site class; 抗震场地类别",
    ),
    *REGION_FIELDS,
    *POSITION_FIELDS,
    Wanted("outline", Text("Outline", "本体范围"), ("本体轮廓", "轮廓", "boundary", "边界")),
    Wanted("protection_zone", Text("Protection zone", "保护范围"), ("protection",)),
    Wanted("control_zone", Text("Control zone", "建设控制地带"), ("建控地带", "control_zo", "buffer zone")),
)

BUILDING_FIELDS = (
    *_wanted(
        Building,
        code="building; 单体编号; 建筑代码; 编号; id",
        site="所属文物点编号; 所属文物点; 文物编号; 遗产点编号; site id; 文物点; 文物点名称; "
        "site name; 文物名称; 所属文物保护单位",
        name="单体名称; 单体建筑名称; 名称; 建筑",
        structure="structure type; 结构; 结构形式; 建筑结构",
        built_year="year; 建成年份; 年份",
        period="朝代; 始建年代; era; dynasty",
        storeys="stories; floors; 楼层数; 建筑层数",
    ),
    *POSITION_FIELDS,
)

_NAMED_LEVELS = {
    "(北京|天津|上海|重庆)市级?|.*(省|自治区)级?": Level.PROVINCIAL,
    "[^级]*[县区旗][)）]?级?|县级市级?|县[(（]市[)）]级?": Level.COUNTY,
    "(?!县).*[市州盟][)）]?级?": Level.MUNICIPAL,
}
_BELOW_COUNTY = {
    "尚?未(核定|定级|公布|列级).*|.{0,8}(文物点|文物保护点|文保点|登[记录]点|普查点)|一般文物|.{0,8}登[记录].{0,8}(文物|项目|单位)"
    "|(三普|四普)(登记|新发现)?": Level.REGISTERED,
    ".{0,8}(历史|风貌|控制保护|控保|优秀近现?代).{0,4}建筑": Level.HISTORIC,
}
_BETWEEN_LEVELS = r"[、，,；;/|+\n和及兼](?![^()（）]*[)）])|(?<=[级保位]) +"
_SHORT_CATEGORIES = {
    "遗址": Category.RUIN,
    "古墓|墓葬": Category.TOMB,
    "古建": Category.BUILDING,
    "石窟|石窟寺?、?石刻": Category.GROTTO,
    "近现代.*|革命(遗址|旧址|文物).*": Category.MODERN,
}
_BUILDING_KINDS = (
    "城垣城楼|宫殿府邸|宅第民居|坛庙祠堂|衙署官邸|学堂书院|驿站会馆|店铺作坊|牌坊影壁|亭台楼[阙阁]|寺观塔幢|苑囿园林"
    "|桥涵码头|堤坝渠堰|池塘井泉|其他古建筑"
)


def level(cell: str) -> Level | None:
    """The highest that the cell names."""
    return min(levels_in(cell), key=list(Level).index, default=None)


def levels_in(cell: str) -> set[Level]:
    """A site whose parts were listed apart has several: 省级、县级, 省、市级."""
    cell = simplified(cell)
    parts = [part.strip() for part in re.split(_BETWEEN_LEVELS, cell) if part.strip()]
    with suppress(CellError):
        if len(parts) > 1 and not re.fullmatch("[市区]、县级.*|县、区级.*", cell):
            return set(filter(None, (_level(part + "级" * (part in ("国家", "省", "市", "县"))) for part in parts)))
    return set(filter(None, [_level(cell)]))


def _level(cell: str) -> Level | None:
    """Also as a notice words it: 第七批全国重点文物保护单位, 山西省文物保护单位."""
    words = re.sub(r"^第.{1,3}批|[(（]第.{1,3}批[)）]$", "", cell) or cell
    try:
        return None if cell in cells.UNKNOWN else cells.choice(words, Level)
    except CellError:
        if words == "无":
            return Level.OTHER
        for pattern, found in _BELOW_COUNTY.items():
            if re.fullmatch(pattern, words):
                return found
        for government, found in _NAMED_LEVELS.items():
            if re.fullmatch(f"({government})((重点)?(文物保护|文保)单位|(?<=级)|(?<=^[区旗州盟])保)", words):
                return found
        raise


def category(cell: str) -> Category | None:
    """Also in short, as a kind of ancient building, or followed by its kind: 近现代, 寺观塔幢, 古建筑-寺观塔幢."""
    main = re.sub(r"(?<=\w)(类$| ?[-—/(（:：>].*)", "", simplified(cell))
    for words, found in (*_SHORT_CATEGORIES.items(), (_BUILDING_KINDS, Category.BUILDING)):
        if re.fullmatch(words, main):
            return found
    try:
        return None if cell in cells.UNKNOWN else cells.choice(cell, Category)
    except CellError:
        if any(folded(main) in each.spellings for each in Category):
            return cells.choice(main, Category)
        raise
