"""The tiles under the maps, from a file or a service. A service is all that a page ever asks of another host."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from grading.errors import GujiError
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.model import schema
from webmap.maps.tile_files import pyramid
from webmap.maps.window import CLOSEST_ZOOM

SETTING = "tiles"
TIANDITU_STYLES = {
    "vector": (Text("Streets", "矢量"), "vec", "cva", 18),
    "imagery": (Text("Imagery", "影像"), "img", "cia", 18),
    "terrain": (Text("Terrain", "地形"), "ter", "cta", 14),
}
"""Each with its layer, the layer of its place names, and its closest zoom."""

_TIANDITU = (
    "https://t{{s}}.tianditu.gov.cn/{layer}_w/wmts?SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&LAYER={layer}"
    "&STYLE=default&TILEMATRIXSET=w&FORMAT=tiles&TILEMATRIX={{z}}&TILEROW={{y}}&TILECOL={{x}}&tk={key}"
)
# The host goes into the content security policy, so it may hold nothing that means something there.
_ADDRESS = re.compile(r"(https?://(?:[a-z0-9._-]|\{s\})+(?::[0-9]{1,5})?)[/?][^\s\\]{1,1000}", re.ASCII | re.IGNORECASE)
_BAD_ADDRESS = Text(
    "The address must look like https://host/path/{z}/{x}/{y}.png. It may also have {s}, and {-y} for {y}.",
    "瓦片地址应形如 https://主机/路径/{z}/{x}/{y}.png，可含 {s}，也可用 {-y} 代替 {y}。",
)
_BAD_SUBDOMAINS = Text(
    "The subdomains are letters or digits, such as abc or 1234.", "子域名应为字母或数字，如 abc、1234。"
)
_BAD_ZOOM = Text("The closest zoom is a whole number from 1 to 19.", "最大级别应为 1 至 19 的整数。")
_BAD_KEY = Text("A Tianditu key is 32 letters and digits.", "天地图密钥应为 32 位字母和数字。")
_BAD_STYLE = Text("Tianditu's styles are vector, imagery and terrain.", "天地图的图层应为 vector、imagery 或 terrain。")


@dataclass(frozen=True)
class Xyz:
    address: str
    subdomains: str = "abc"
    """One character for each value of `{s}`."""
    gcj02: bool = False
    closest_zoom: int = 18
    credit: str = ""

    def __post_init__(self) -> None:
        holes = set(re.findall(r"\{[^{}]*\}|[{}]", self.address.replace("{-y}", "{y}"))) - {"{s}"}
        if not _ADDRESS.fullmatch(self.address) or holes != {"{z}", "{x}", "{y}"} or not self.address.isprintable():
            raise GujiError(_BAD_ADDRESS)
        if not re.fullmatch("[a-z0-9]{1,10}", self.subdomains):
            raise GujiError(_BAD_SUBDOMAINS)
        if not 1 <= self.closest_zoom <= CLOSEST_ZOOM:
            raise GujiError(_BAD_ZOOM)

    @property
    def layers(self) -> list[Xyz]:
        return [self]

    @property
    def hosts(self) -> set[str]:
        return {_ADDRESS.sub(r"\1", self.address).replace("{s}", each) for each in self.subdomains}


@dataclass(frozen=True)
class Tianditu:
    """天地图 is in CGCS2000, and needs no lining up."""

    key: str
    style: str = "vector"

    def __post_init__(self) -> None:
        if not re.fullmatch("[A-Za-z0-9]{32}", self.key):
            raise GujiError(_BAD_KEY)
        if self.style not in TIANDITU_STYLES:
            raise GujiError(_BAD_STYLE)

    @property
    def layers(self) -> list[Xyz]:
        _, *layers, zoom = TIANDITU_STYLES[self.style]
        return [Xyz(_TIANDITU.format(layer=each, key=self.key), "01234567", False, zoom, "天地图") for each in layers]


@dataclass(frozen=True)
class TileFile:
    """It can be far larger than the catalogue, which keeps only its path."""

    path: str
    gcj02: bool = False
    credit: str = ""

    @classmethod
    def checked(cls, typed: str, gcj02: bool, credit: str) -> TileFile:
        """Windows copies a path with quotes round it."""
        return cls(str(pyramid(Path(typed.strip('"').replace("\0", "")).resolve()).path), gcj02, credit)


Tiles = Xyz | Tianditu | TileFile


def tiles_of(db: Connection) -> Tiles | None:
    value: dict[str, Any] | None = db.scalar(select(schema.settings.c.value).where(schema.settings.c.code == SETTING))
    return (Tianditu if "key" in value else TileFile if "path" in value else Xyz)(**value) if value else None


def set_tiles(change: ChangeSet, tiles: Tiles | None) -> None:
    if tiles:
        change.upsert(schema.settings, [{"code": SETTING, "value": asdict(tiles)}])
    else:
        change.delete(schema.settings, schema.settings.c.code == SETTING)
