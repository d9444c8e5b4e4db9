"""What the readers make of whole files. The forms of a site list are tried in importing/test_forms.py."""

import json
import zipfile

import openpyxl
import pyogrio
import pytest
import xlsxwriter
import xlwt
from geopandas import GeoDataFrame, points_from_xy

from grading.errors import GujiError, InputError
from grading.text import Text
from inventory.files import Wanted, limits, load_json, open_source, vocabulary

KNOWN = vocabulary(Wanted(word, Text(word, word)) for word in ("name", "span", "lon", "lat", "名称", "跨度"))


@pytest.fixture
def read(tmp_path):
    def read(content, name="list.csv", encoding=None):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_source(path, KNOWN, encoding) as source:
            table = source.tables[0]
            rows = {row: list(cells) for chunk in table.chunks() for row, *cells in chunk.itertuples()}
        return table, rows

    return read


def test_rows_keep_the_numbers_that_a_spreadsheet_shows(read):
    table, rows = read('A title\n\nname,span\n"a\r\nb",1\n\n,\nc,2\nname,span\nd\n合计,3\n注：虚构\n2. 同上\n')
    assert table.header_rows == (3,)
    assert rows == {4: ["a\nb", "1"], 7: ["c", "2"], 9: ["d", ""]}
    assert list(table.passed_over) == [1, 8, 10, 11, 12]


def test_a_record_that_starts_like_a_note_stays(read):
    _, rows = read("name,span\nTotal Chapel,1\n注经台,\n#3 kiln,2\nSource,3\n")
    assert len(rows) == 4


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("name,span,x\n,mm,", ["name", "span (mm)", "x"]),
        ("名称,跨度,甲\nname,span,x", ["名称", "跨度", "甲"]),
        ("name,at,\n,lon,lat", ["name", "at lon", "at lat"]),
        ("name,,name", ["name", "#2", "name #3"]),
    ],
)
def test_header_rows(read, head, columns):
    table, rows = read(f"{head}\na,1,2\n")
    assert (table.columns, list(rows.values())) == (columns, [["a", "1", "2"]])


def test_a_first_record_of_words_is_no_header(read):
    assert read("name,span,\nname,long,x\n")[1] == {2: ["name", "long", "x"]}


def test_a_row_with_too_many_cells_is_refused(read):
    with pytest.raises(InputError, match="row 3: the row has 3 cells but the header has 2"):
        read("name,span\na,1,\nb,c,2\n")


def test_an_open_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read('name,span\n"a,1\nb,2\n"c",3\n')


def test_spreadsheet_guards_are_undone(read):
    assert read("""name,span\n'=a,"=""007\"""\n'tis,1\n""")[1] == {2: ["=a", "007"], 3: ["'tis", "1"]}


@pytest.mark.parametrize(("words", "encoding"), [("Château d'Ussé", "cp1252"), ("臺灣府城隍廟與赤崁樓", "big5")])
def test_another_code_page_is_not_guessed(read, words, encoding):
    content = f"name,span\n{words},1\n".encode(encoding)
    with pytest.raises(InputError, match=r"row 2: .*--encoding"):
        read(content)
    assert read(content, encoding=encoding)[1] == {2: [words, "1"]}


def test_mixed_encodings_are_refused(read):
    with pytest.raises(InputError, match="stops being UTF-8"):
        read("name,span\n虚构的一座观音大殿,1\n".encode() + "虚构的一座古老寺庙,2\n".encode("gbk") * 30)


def test_an_unknown_encoding_is_refused(read):
    with pytest.raises(GujiError, match="no encoding 'rot13'"):
        read("name\na\n", encoding="rot13")


def test_xlsx_cells_are_read_as_they_show(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["name", "span", "a", "b", "c"])
        for column, (value, form) in enumerate([(7, "0000"), (0.155, "0%"), (45424, "yyyy-mm-dd"), (3, '0"%"')], 1):
            sheet.write(2, column, value, book.add_format({"num_format": form}))
        sheet.write_formula(2, 5, "=1/0", None, "#DIV/0!")
    assert read(None, "a.xlsx")[1] == {3: ["", "0007", "15.5%", "2024-05-12", "3", "#DIV/0!"]}


def test_a_formula_without_its_result_is_not_blank(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "span"])
    book.active.append(["a", "=1+2"])
    book.save(tmp_path / "a.xlsx")
    assert read(None, "a.xlsx")[1] == {2: ["a", "#NO-VALUE!"]}


def test_xls_cells_are_read_as_they_show(read, tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for column, (header, value, form) in enumerate([("name", 7, "0000"), ("span", 0.155, "0%")]):
        sheet.write(0, column, header)
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=form))
    sheet.write(0, 2, "a")
    sheet.row(1).set_cell_error(2, "#REF!")
    book.save(tmp_path / "a.xls")
    assert read(None, "a.xls")[1] == {2: ["0007", "15.5%", "#REF!"]}


def test_a_vast_sheet_is_refused_before_it_is_loaded(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "name")
        sheet.write("XFD20000", 1)
    with pytest.raises(InputError, match="area of a sheet's cells is over the limit"):
        read(None, "a.xlsx")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"name": "a",\n"name": "b"}]', "'name' is given twice"),
        ('[{"name": "a"},\n{"name": }]', "row 2: this is not valid JSON"),
        ('[{"name": "a"}, 3]', "row 2: this entry is not a record"),
        ('[{"name": ' + "[" * 40 + "]" * 40 + "}]", "nesting is over the limit of 32"),
        ("[" * 100_000, "nesting is over the limit of 32"),
        ('{"type": "Feature", "geometry": {"type": "Point", "coordinates": ["a"]}}', "geometry cannot be read"),
    ],
    ids=range(6),
)
def test_bad_json(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, "a.json")


def test_a_feature_that_lost_its_type_is_read_like_its_fellows(read):
    feature = '"geometry": null, "properties": {"name": "a"}'
    _, rows = read(f'{{"features": [{{"type": "Feature", {feature}}}, {{{feature}}}]}}', "a.geojson")
    assert rows[1] == rows[2] == ["a", None]


def test_a_json_document_in_any_encoding(tmp_path):
    for encoding in ("utf-8-sig", "utf-16", "gbk"):
        (tmp_path / "a.json").write_text(json.dumps({"名称": "大殿"}, ensure_ascii=False), encoding)
        assert load_json(tmp_path / "a.json") == {"名称": "大殿"}


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("FILE_BYTES", "size in bytes"),
        ("UNPACKED_BYTES", "unpacked"),
        ("PACKED_FILES", "packed files"),
        ("ROWS", "rows"),
        ("COLUMNS", "columns"),
    ],
)
def test_limits(read, tmp_path, monkeypatch, limit, cause):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in "ab":
            archive.writestr(f"{name}.csv", "name,span\na,1\nb,2\n")
    assert len(read(None, "a.zip")[1]) == 2
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=f"{cause}.* over the limit of 1;"):
        read(None, "a.zip")


def test_an_archive_cannot_write_outside_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../b.csv", "name\na\n")
    with open_source(tmp_path / "a.zip") as source:
        assert source.packed[0].path.parent.name == "packed"


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "gmt", "kml", "geojson", "xlsx", "xls", "zip"])
def test_a_file_that_points_to_another_is_not_followed(read, tmp_path, suffix):
    (tmp_path / "other.csv").write_text("name,span\na,1\n")
    source = f"<SrcDataSource>{tmp_path / 'other.csv'}</SrcDataSource>"
    start = "# @VGMT1.0\n" if suffix == "gmt" else ""
    with pytest.raises(InputError):
        read(
            f'{start}<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>',
            f"a.{suffix}",
        )


def test_kml_entities_are_not_expanded(read):
    with pytest.raises(InputError, match="not a readable KML"):
        read('<!DOCTYPE kml [<!ENTITY a "b">]><kml><Placemark><name>&a;</name></Placemark></kml>', "a.kml")


@pytest.mark.parametrize("name", ["a.shp", "list #2; (new)!.shp"])
def test_a_shapefile_must_be_whole(read, tmp_path, name):
    pyogrio.write_dataframe(
        GeoDataFrame({"name": ["a", "b"]}, geometry=points_from_xy([1, 2], [3, 4]), crs=4326), tmp_path / "x.shp"
    )
    for part in list(tmp_path.glob("x.*")):
        part.rename((tmp_path / name).with_suffix(part.suffix))
    assert len(read(None, name)[1]) == 2
    attributes = (tmp_path / name).with_suffix(".dbf")
    attributes.write_bytes(attributes.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read(None, name)
    attributes.unlink()
    with pytest.raises(InputError, match=r"needs its \.dbf"):
        read(None, name)


@pytest.mark.parametrize("value", ["示例断裂（虚构）", "F1"])
def test_a_shapefile_whose_names_were_cut_inside_a_character_is_read(read, tmp_path, value):
    layer = GeoDataFrame({"first_name": [value], "other_name": [None]}, geometry=points_from_xy([1], [3]), crs=4326)
    pyogrio.write_dataframe(layer, tmp_path / "x.shp", encoding="UTF-8")
    attributes, name = tmp_path / "x.dbf", "断层名称".encode()
    cut = attributes.read_bytes().replace(b"first_name", name[:10]).replace(b"other_name", name[:8] + b"_1")
    attributes.write_bytes(cut)
    table, rows = read(None, "x.shp")
    assert table.columns == ["断层名", "断层_1"]
    assert rows[1][:2] == [value, ""]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", None, "no such file"),
        ("a.csv", b"\n", "empty"),
        ("a.pdf", b"%PDF-1.7", "does not read this kind"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        ("a.xlsx", b"PK\x03\x04" + bytes(60), "damaged"),
        ("a.gpkg", b"SQLite format 3\0" + bytes(600), "damaged"),
    ],
    ids=range(6),
)
def test_unreadable_files(read, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, name)
