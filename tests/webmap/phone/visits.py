"""What the tests of the phone share."""

from io import BytesIO

import pillow_heif
from PIL import ExifTags, Image
from sqlalchemy import select

from tests.browsing import PASSWORD

COUNTY, WARDEN = "140622", "护庙甲"


def signed_in(store, client_of, name=WARDEN):
    client = client_of(store)
    assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code == 302
    return client


def rows(store, table):
    with store.read() as db:
        return db.execute(select(table).order_by(table.c.id)).all()


def photo(colour, size=(64, 48), kind="JPEG", taken="2024:05:12 14:28:04"):
    """Taken with the phone on its side, so that upright it is taller than wide."""
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = taken
    picture, data = Image.new("RGB", size, colour), BytesIO()
    if kind == "HEIF":
        # Not through Pillow, where its plugin would displace the decoder that Guji uses.
        pillow_heif.from_pillow(picture).save(data, exif=exif.tobytes())
    else:
        picture.save(data, kind, exif=exif.tobytes())
    return data.getvalue()
