from io import BytesIO
from zipfile import ZipFile

from PIL import Image

from inventory.edits import attachments


def photo(kind="JPEG", size=(1200, 800)):
    """One that a camera held upright."""
    exif, data = Image.Exif(), BytesIO()
    exif[0x0112] = 6
    Image.new("RGB", size, "teal").save(data, kind, exif=exif)
    return data.getvalue()


def zipped(name):
    data = BytesIO()
    with ZipFile(data, "w") as archive:
        archive.writestr(name, "x")
    return data.getvalue()


def attach(editor, *files, address="/buildings/B/files", **typed):
    return editor.post(address, files=[(BytesIO(data), name) for name, data in files], **typed)


def test_a_photo_is_shown_captioned_deleted_and_brought_back(two_sites, editor_of):
    editor, file = editor_of(two_sites), "/sites/S/files/1"
    attach(editor, ("东立面.jpg", photo()), caption="{{7*7}}")
    attach(editor, ("再传一次.jpg", photo()))
    for page in ("/sites/S", "/buildings/B"):
        assert editor.text(page).count("/thumbnail") == 1
        assert "{{7*7}}" in editor.text(page)
    small = Image.open(BytesIO(editor.client.get(f"{file}/thumbnail").data))
    assert (small.size, dict(small.getexif())) == ((320, 480), {})
    assert editor.client.get("/sites/FAR/files/1/content").status_code == 404

    stale = editor.opened(file)
    editor.save(file, caption="柱脚糟朽")
    answer = editor.post(f"{file}/delete", stale)
    assert answer.status_code == 409
    editor.post(f"{file}/delete", seen=answer.json["seen"])
    assert editor.client.get(f"{file}/content").status_code == 404
    editor.post("/history/5/undo")
    assert editor.client.get(f"{file}/content").data == photo()
    assert "柱脚糟朽" in editor.text("/sites/S")


def test_a_file_is_what_its_content_says_and_never_a_page(file_sites, editor_of):
    editor = editor_of(file_sites)
    files = (
        ("a.html", photo("PNG") + b"<script>"),
        ("../b.exe", b"%PDF-1.7 <script>"),
        ("c.docx", zipped("word/document.xml")),
    )
    assert attach(editor, *files, address="/sites/S/files").status_code == 200
    picture, document = (editor.client.get(f"/sites/S/files/{number}/content") for number in (1, 2))
    assert picture.content_type == "image/png"
    assert document.headers["Content-Disposition"] == "attachment; filename=b.exe.pdf"
    for answer in (picture, document):
        assert answer.headers["Content-Security-Policy"].startswith("sandbox;")
        assert answer.headers["X-Content-Type-Options"] == "nosniff"


def test_one_bad_file_refuses_all(file_sites, editor_of, monkeypatch):
    monkeypatch.setattr(attachments, "LARGEST_BYTES", 50_000)
    monkeypatch.setattr(attachments, "MOST_PIXELS", 10**6)
    bad = {
        "page.jpg": b"<html><script>",
        "drawing.svg": b"<svg xmlns='http://www.w3.org/2000/svg'/>",
        "cut.png": photo("PNG")[:500],
        "empty.pdf": b"",
        "archive.docx": zipped("run.exe"),
        "long.pdf": b"%PDF-" + bytes(50_000),
        "wide.png": photo("PNG", (1001, 1000)),
    }
    editor = editor_of(file_sites)
    answer = attach(editor, ("good.jpg", photo()), *bad.items())
    assert [problem["cause"].partition("：")[0] for problem in answer.json["problems"]] == list(bad)
    assert "good.jpg" not in editor.text("/buildings/B")
