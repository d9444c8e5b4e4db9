"""The commands on maps."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from grading.text import Text
from guji.cli.app import Words, argument, command, filtered, option, require_ending
from guji.cli.session import session


class Colour(StrEnum):
    RISK = "risk"
    TIER = "tier"
    GRADE = "grade"
    VERDICT = "verdict"
    DAMAGE = "damage"
    AGE = "age"
    HAZARD = "hazard"


class Style(StrEnum):
    VECTOR = "vector"
    IMAGERY = "imagery"
    TERRAIN = "terrain"


@command("map", "Write the risk map as one self-contained file.", "将风险地图写成一个可离线打开的文件。")
@filtered
def map_(
    words: Words,
    out: Annotated[Path, argument("The file to write.", "要写入的文件。", metavar="OUT.html")],
    colour: Annotated[Colour, option("The colouring that it opens in.", "打开时的着色方式。")] = Colour.RISK,
    title: Annotated[str | None, option("Its title.", "地图标题。", metavar="TEXT")] = None,
) -> None:
    import numpy as np

    from inventory.files.whole_file import replacing
    from webmap.maps.standalone import render

    require_ending(out, ".html", ".htm")
    with session.reading() as db:
        page, sites = render(db, words, colour, session.language, title)
    with replacing(out) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    done = Text(
        "The map is written to {out}. Sites: {n:,}, of which with no position: {unplaced:,}.",
        "地图已写入 {out}，共 {n} 处文物点，其中 {unplaced} 处无坐标。",
    )
    session.say(done.format(out=out, n=len(sites), unplaced=int(np.isnan(sites["lon"]).sum())))


@command("tiles", "Show or set the tiles under the maps.", "查看或设置地图的瓦片底图。")
def tiles(
    file: Annotated[
        str | None,
        option("An MBTiles file or a GeoPackage raster.", "MBTiles 或 GeoPackage 栅格瓦片文件。", metavar="PATH"),
    ] = None,
    xyz: Annotated[
        str | None, option("An address with {z}, {x} and {y}.", "含 {z}、{x}、{y} 的瓦片地址。", metavar="URL")
    ] = None,
    gcj02: Annotated[bool, option("Its tiles are in GCJ-02.", "瓦片采用 GCJ-02 坐标。", "--gcj02")] = False,
    subdomains: Annotated[str, option("One character for each value of {s}.", "{s} 的取值，每个字符一个。")] = "abc",
    closest_zoom: Annotated[int, option("The closest zoom that it has.", "瓦片的最大级别。")] = 18,
    credit: Annotated[str, option("Its credit and approval number.", "版权说明及审图号。")] = "",
    tianditu: Annotated[
        str | None, option("Use Tianditu with this key.", "使用天地图及该密钥。", metavar="KEY")
    ] = None,
    style: Annotated[Style, option("Of Tianditu.", "天地图的图层：矢量、影像或地形。")] = Style.VECTOR,
    off: Annotated[bool, option("Use the boundaries alone.", "只用行政区界，不用瓦片。", "--off")] = False,
) -> None:
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action
    from webmap.maps.tiles import SETTING, Tianditu, TileFile, Tiles, Xyz, set_tiles, tiles_of

    asked = (file is not None) + (xyz is not None) + (tianditu is not None) + off
    if asked > 1 or (gcj02 and xyz is None and file is None):
        raise typer.BadParameter(
            session(
                "give one of --file, --xyz, --tianditu and --off; --gcj02 goes with --file or --xyz",
                "--file、--xyz、--tianditu、--off 只能选其一；--gcj02 须与 --file 或 --xyz 同用",
            )
        )
    chosen: Tiles | None = None if tianditu is None else Tianditu(tianditu, style.value)
    if xyz is not None:
        chosen = Xyz(xyz, subdomains, gcj02, closest_zoom, credit)
    if file is not None:
        chosen = TileFile.checked(file, gcj02, credit)
    with session.store(create=bool(asked)) as store:
        if asked:
            with writing(store, Action.EDIT, session.author, source=SETTING) as change:
                set_tiles(change, chosen)
        with store.read() as db:
            now = tiles_of(db)
    if isinstance(now, Xyz | TileFile):
        at = now.address if isinstance(now, Xyz) else now.path
        session.say(Text("Tiles: {at}", "瓦片底图：{at}").format(at=at + " (GCJ-02)" * now.gcj02))
    elif now:
        session.say(Text("Tiles: Tianditu, {style}", "瓦片底图：天地图（{style}）").format(style=now.style))
    else:
        session.say(
            Text("No tiles: the maps ask no other host for anything.", "未使用瓦片底图，地图不访问任何其他主机。")
        )
