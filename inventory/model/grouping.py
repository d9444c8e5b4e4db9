"""Names what a summary's rows can be of."""

from __future__ import annotations

from grading.text import Choice


class Grouping(Choice):
    """The first three are the `Division`s."""

    PROVINCE = "province", "Province", "省级行政区", "省"
    CITY = "city", "Prefecture", "地级行政区", "市"
    COUNTY = "county", "County", "县级行政区", "县"
    TOWNSHIP = "township", "Township", "乡镇"
    LEVEL = "level", "Protection level", "保护级别", "级别"
    CATEGORY = "category", "Category", "类别"
    PERIOD = "period", "Period", "年代", "朝代"
    CONDITION = "condition", "Condition", "保存状况"
