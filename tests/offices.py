"""Invented offices that send each other files."""

from itertools import count

from sqlalchemy import select

from inventory.derived import checks
from inventory.edits import single_records
from inventory.edits.merging import change_code, merge_sites
from inventory.edits.transaction import writing
from inventory.exchange.receiving import receive
from inventory.exchange.sending import send
from inventory.model import schema
from inventory.model.terms import Action

SHANYIN = {"lon": 112.82, "lat": 39.53, "region": "140621"}
_numbers = count()
_RESULTS = {"sites": ("risk", "tier", "grade", "verdict"), "buildings": ("tier", "grade"), "dangers": ("status",)}


def sent(store, folder, region=None, **options):
    send(store, path := folder / f"{next(_numbers)}.zip", region, **options)
    return path


def take(store, path, side=None, **options):
    """`side` settles every conflict."""
    return receive(store, path, "tester", lambda _: side, **options)


def held(store, prefix=""):
    """What is stated and what follows from it, read straight from the tables, of the sites whose codes begin so."""
    found = {}
    with store.read() as db:
        for table in schema.TRACKED:
            owner = "code" if table is schema.sites else next((n for n in ("site", "building") if n in table.c), None)
            if owner:
                names = [
                    each.name for each in schema.stated(table) if each.name not in ("id", "created_in", "changed_in")
                ]
                query = select(*table.c[*names, *_RESULTS.get(table.name, ())]).where(table.c[owner].startswith(prefix))
                found[table.name] = sorted(map(repr, map(tuple, db.execute(query))))
    return found


def faults(store):
    with store.read() as db:
        return [each for each in checks.check(db) if each.faults]


def edit(store, code, **values):
    with writing(store, Action.EDIT, "tester") as change:
        change.upsert(schema.sites, [{"code": code, **values}])
    return change.id


def remove(store, code, table=schema.sites):
    with writing(store, Action.DELETE, "tester") as change:
        single_records.delete(change, table, table.c.code == code)
    return change.id


def merge(store, keep, other):
    with writing(store, Action.MERGE, "tester") as change:
        merge_sites(change, keep, other)


def recode(store, old, new, table=schema.sites):
    with writing(store, Action.RECODE, "tester") as change:
        change_code(change, table, old, new)
