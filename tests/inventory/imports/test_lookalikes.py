"""Invented lists in the forms of the public ones, whose own tests skip where those files are absent."""

import json

import xlwt


def test_an_official_list_with_titles_two_languages_and_references(desk):
    rows = [
        ["表1 示例文物保护单位（虚构）[1]"],
        ["Table 1  Invented units[1]"],
        [],
        ["序号", "编号", "单位名称（中文）", "单位名称（英文）", "省级政区名称（中文）", "县级政区名称（中文）"],
        ["Index", "Number", "Unit Name (in Chinese)", "Unit Name (in English)", "Province Name", "County Name"],
        # The numbers start again with each batch.
        [0.0, 1.0, "示例甲寺", "First Temple ", "山西省", "应县 "],
        [1.0, 2.0, "示例乙塔", 1841.0, "四川省", "都江堰市"],
        [2.0, 1.0, "示例丙桥", "Third Bridge", "青海省", "已撤销县"],
        [],
        ["References"],
        ["[1] An invented source[OL]."],
    ]
    sheet = (book := xlwt.Workbook()).add_sheet("list")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(path := desk.folder / "official.xls")
    assert desk.counts(path, level="national") == (3, 0, 0, 0)
    found = [(site["name"], site["region"], site["extra"]["序号"]) for site in desk.rows()]
    assert found == [("示例甲寺", "140622", "0"), ("示例乙塔", "510181", "1"), ("示例丙桥", "630000", "2")]
    assert desk.counts(path, level="national") == (0, 0, 3, 0)


def test_a_query_that_gives_an_item_once_for_each_of_its_positions(desk):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, 31.22]}}
        | {"properties": {"item": f"http://example.org/entity/Q{n}", "itemLabel": f"示例{n}", "itemDescription": "x"}}
        for n, lon in ((1, 121.43), (2, 121.45), (2, 121.46))
    ]
    path = desk.file(json.dumps({"type": "FeatureCollection", "features": features}), "query.geojson")
    assert desk.counts(path, columns={"item": "code"}, dry_run=True, skip_bad_rows=True) == (2, 0, 0, 1)
    assert desk.counts(path) == (3, 0, 0, 0)
    assert desk.counts(path) == (0, 0, 3, 0)


def test_a_list_from_abroad_with_points_as_text_and_na_for_blanks(desk):
    lines = "dataset,end.date,entity,name,point,typology ⏎ invented,NA,71,Example Fort,POINT(-1.25 52.5),geography"
    assert desk.counts(lines) == (1, 0, 0, 0)
    (site,) = desk.rows()
    assert (site["name"], site["lon"], site["lat"], site["region"]) == ("Example Fort", -1.25, 52.5, None)
    assert site["extra"] == {"dataset": "invented", "entity": "71", "typology": "geography"}
