"""Gives each site, building, member and dated record a UUID, and each change set room for a submission's id."""

import hashlib

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Key

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("change_sets", sa.Column("submission", Key))
    known = sa.text("submission IS NOT NULL")
    op.create_index(
        "change_sets_by_submission", "change_sets", ["submission"], sqlite_where=known, postgresql_where=known
    )
    db = op.get_bind()
    op.execute("CREATE TEMPORARY TABLE stems (change_set INTEGER PRIMARY KEY, stem TEXT)")
    sets = db.execute(sa.text("SELECT id, at, author, source, counts FROM change_sets")).all()
    if stems := [{"id": row.id, "stem": _stem(row)} for row in sets]:
        db.execute(sa.text("INSERT INTO stems VALUES (:id, :stem)"), stems)
    for number, table in enumerate(("sites", "buildings", "members", "surveys", "repairs", "attachments", "events")):
        op.add_column(table, sa.Column("uuid", Key))
        # PostGIS builds it afresh after the migrations, far sooner than it would follow each row.
        op.execute(f"DROP INDEX IF EXISTS {table}_by_geom")
        op.execute(
            f"UPDATE {table} SET uuid = stem || substr(CAST(1{number}00000000000 + id AS TEXT), 2) "
            "FROM stems WHERE change_set = created_in"
        )
    op.execute("DROP TABLE stems")


def _stem(change_set: sa.Row[*tuple[object, ...]]) -> str:
    """From the change set that added a record, so that a catalogue and its backups get the same UUIDs."""
    digits = hashlib.sha256(repr(tuple(change_set)).encode()).hexdigest()
    return f"{digits[:8]}-{digits[8:12]}-8{digits[12:15]}-8{digits[15:18]}-"
