"""Three offices edit at random, and their files come late, twice or never."""

import os
from random import Random

import pytest
from sqlalchemy import select

from inventory.exchange.joining import Side
from inventory.exchange.receiving import receive
from inventory.model import schema
from tests.offices import edit, faults, held, merge, recode, remove, sent, take
from tests.patrols import patrol
from tests.records import YINGXIAN, column, put_sites, put_surveys, site_rows, survey


def bad_news(store, site=None):
    """The UUIDs of the sightings of dangers, and the texts of the surveys."""
    steps, surveys = schema.danger_steps.c, schema.surveys.c
    with store.read() as db:
        seen = db.scalars(select(steps.uuid).where(steps.site == site if site else True))
        bodies = select(surveys.body).join(schema.buildings).where(schema.buildings.c.site == site if site else True)
        return {*seen, *(body["surveyor"] for body in db.scalars(bodies))}


def act(store, random, step):
    """Returns the bad news that someone has knowingly deleted."""
    codes = sorted(site_rows(store))
    kind = random.choice(["add", "edit", "edit", "danger", "danger", "survey", "delete", "merge", "recode"])
    code = random.choice(codes or [None])
    if kind == "add" or len(codes) < 2:
        put_sites(store, {"code": f"S{random.randrange(6)}" if step % 2 else f"N{step}", **YINGXIAN})
    elif kind == "edit":
        edit(store, code, address=f"{step} 号")
    elif kind == "danger":
        patrol(store, f"2024-01-{step % 28 + 1:02}", {"severity": "urgent", "place": f"第 {step} 处"}, site=code)
    elif kind == "survey":
        with store.read() as db:
            building = db.scalar(select(schema.buildings.c.code).filter_by(site=code)) or f"B{step}"
        put_surveys(store, survey(column(grade="d"), site=code, building=building, surveyor=f"勘查 {step}"))
    elif kind == "merge":
        merge(store, *random.sample(codes, 2))
    elif kind == "recode":
        recode(store, code, f"R{step}")
    else:
        known = bad_news(store, code)
        remove(store, code)
        return known
    return set()


@pytest.mark.parametrize("seed", range(int(os.environ.get("GUJI_SEEDS", 1))))
def test_offices_converge_and_no_bad_news_goes_unasked(office, tmp_path, seed):
    random, offices = Random(seed), [office() for _ in range(3)]
    put_sites(offices[0], *({"code": f"S{n}", **YINGXIAN} for n in range(4)))
    files, found, dropped = [sent(offices[0], tmp_path)], set(), set()
    for store in offices[1:]:
        take(store, files[0])

    def deliver(store, path):
        """Nobody here chooses a deletion, so only one that was made in knowledge of the news may take it."""
        choices = {}
        while unsettled := receive(store, path, "tester", choices.get).unsettled:
            for each in unsettled:
                words = [side.en for side in each.differences[0][1:]] if each.differences else ["", ""]
                living = [
                    side for side, said in zip(Side, words, strict=True) if not said.startswith(("Deleted", "Merged"))
                ]
                choices[each.id] = random.choice(living)

    for step in range(30):
        store, luck = random.choice(offices), random.random()
        if luck < 0.55:
            dropped |= act(store, random, step)
            found |= bad_news(store)
        else:
            files.append(sent(store, tmp_path, changes=random.random() < 0.7))
            deliver(random.choice(offices), random.choice(files[-4:]))
    hub, *others = offices
    for store in others:
        deliver(hub, sent(store, tmp_path))
    last = sent(hub, tmp_path)
    for store in others:
        assert not take(store, last).conflicts
        assert held(store) == held(hub)
    assert found - dropped <= bad_news(hub)
    assert not faults(hub)
