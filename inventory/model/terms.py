"""Declares the catalogue's own vocabulary."""

from __future__ import annotations

from grading.text import Choice


class Category(Choice):
    """The six categories of the fourth national survey, with the names that earlier lists used."""

    RUIN = "ruin", "Archaeological site", "古文化遗址", "古遗址"
    TOMB = "tomb", "Tomb", "古墓葬"
    BUILDING = "building", "Ancient building", "古建筑", "古建筑及历史纪念建筑物"
    GROTTO = "grotto", "Grotto or carving", "石窟寺及石刻", "石窟寺", "石刻", "石刻及其他", "石窟寺和石刻"
    MODERN = (
        "modern",
        "Modern site or building",
        "近现代重要史迹及代表性建筑",
        "近现代重要史迹和代表性建筑",
        "革命遗址及革命纪念建筑物",
        "近现代重要史迹",
    )
    OTHER = "other", "Other", "其他", "其它"


class Division(Choice):
    """A rank of administrative region."""

    PROVINCE = "province", "Province", "省级行政区", "省"
    CITY = "city", "Prefecture", "地级行政区", "市"
    COUNTY = "county", "County", "县级行政区", "县"


class Coverage(Choice):
    """How much of a site or building has been examined."""

    SURVEYED = "surveyed", "Surveyed in full", "勘查完整"
    INCOMPLETE = "incomplete", "Incomplete", "勘查不全"
    NEVER = "never", "Never surveyed", "未勘查"


class SignOff(Choice):
    """Where a survey stands with its check. `SUBMITTED` is never stored: it is the lack of any other."""

    SUBMITTED = "submitted", "Waits for its check", "待审核"
    CHECKED = "checked", "Checked", "审核通过"
    SENT_BACK = "sent_back", "Sent back", "已退回"
    WAIVED = "waived", "Check waived", "免予审核"


class Action(Choice):
    """What a change set did."""

    IMPORT = "import", "Import", "导入"
    EDIT = "edit", "Edit", "编辑"
    DELETE = "delete", "Delete", "删除"
    MERGE = "merge", "Merge", "合并"
    RECODE = "recode", "Change of code", "更改编号"
    DRAFT = "draft", "Draft", "草稿"
    SIGN_OFF = "sign_off", "Sign-off", "审核"
    ISSUE = "issue", "Issue a report", "签发报告"
    RECEIVE = "receive", "From another office", "接收"
    UNDO = "undo", "Undo", "撤销"
    REASSESS = "reassess", "Reassess", "重新评定"
