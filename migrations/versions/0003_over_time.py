"""Keeps what each survey was made for and added to its day, marks exercises, and stores a state's extent and age."""

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Json

revision = "0003"
down_revision = "0002"

_DEMAND = ("level", "world_heritage", "region", "site_class", "zone_pga_g", "zone_group")


def upgrade() -> None:
    op.add_column("events", sa.Column("exercise", sa.Boolean))
    op.add_column("surveys", sa.Column("made_for", Json))
    op.add_column("surveys", sa.Column("added", Json))
    for table in ("sites", "buildings", "appraisals"):
        op.add_column(table, sa.Column("extent", sa.Integer))
        op.add_column(table, sa.Column("pass_until", sa.Date))
    op.add_column("appraisals", sa.Column("examined_on", sa.Date))
    op.add_column("appraisals", sa.Column("assessed_as", sa.Text))
    op.add_column("appraisals", sa.Column("assessed_in_full", sa.Boolean))
    op.add_column("appraisals", sa.Column("assessed_after", sa.Date))
    op.execute(
        "UPDATE appraisals SET assessed_as = damage, assessed_in_full = TRUE WHERE damage IS NOT NULL AND EXISTS ("
        "SELECT 1 FROM surveys WHERE surveys.building = appraisals.building AND surveys.date = appraisals.date "
        """AND CAST(body AS TEXT) LIKE '%"damage"%')"""
    )
    _stamp_conclusions()


def _stamp_conclusions() -> None:
    """A site's past is not on record, so an engineer's conclusion is taken as made for the site of today."""
    db = op.get_bind()
    words = ("resistance", "_holds", "checks", "allowed_for", "_stable", "_acceptable", "_treated", "pressure_kpa")
    concludes = " OR ".join(f"CAST(body AS TEXT) LIKE '%{word}%'" for word in words)
    rows = db.execute(
        sa.text(
            f"SELECT surveys.id, {', '.join(f'sites.{name}' for name in _DEMAND)} FROM surveys "
            f"JOIN buildings ON buildings.code = building JOIN sites ON sites.code = site WHERE {concludes}"
        ).columns(world_heritage=sa.Boolean)
    )
    surveys = sa.table("surveys", sa.column("id"), sa.column("made_for", Json))
    if stamps := [{"row": id, "made_for": dict(zip(_DEMAND, site, strict=True))} for id, *site in rows]:
        db.execute(surveys.update().where(surveys.c.id == sa.bindparam("row")), stamps)
