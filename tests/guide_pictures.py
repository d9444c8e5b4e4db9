"""Takes the pictures of the guide, from the invented sample: `python -m tests.guide_pictures`."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from inventory.model.open_and_upgrade import open_store
from inventory.sample import load_sample
from tests.browsing import chromium, served, watched
from tests.halls import with_hall

FOLDER = Path(__file__).parents[1] / "webmap/static/guide"
# name: (address, what to click first, what stands at the top, width, height)
PICTURES = {
    "week": ("/monitor", None, ".week", 960, 300),
    "priorities": ("/priorities?region=140728", None, ".ranking", 820, 310),
    "danger": ("/dangers/SX05-H1", None, ".heading", 820, 250),
    "survey": ("/buildings/B/new-survey", None, ".plans", 820, 470),
    "building": ("/buildings/SX05-01", None, ".heading", 820, 390),
    "my-sites": ("/phone/?region=140000", None, "a.site", 340, 520),
    "visit": ("/phone/?region=140728", "a.site", "#visit", 340, 520),
}


def take(store):
    with served(store) as address, chromium() as browser, watched(browser) as page:
        for name, (path, click, top, width, height) in PICTURES.items():
            page.set_viewport_size({"width": width, "height": height})
            page.goto(address + path)
            if click:
                page.click(click)
            clip = {"x": 0, "y": page.locator(top).first.bounding_box()["y"] - 10, "width": width, "height": height}
            picture = Image.open(BytesIO(page.screenshot(clip=clip, full_page=True)))
            picture.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        store = open_store(Path(folder, "sample.gpkg"), create=True)
        load_sample(store)
        with_hall(store)  # The sample has no building with a plan.
        take(store)
        store.close()
