"""Adds an office's own layers, and each site's exposure to the hazards among them."""

import sqlalchemy as sa
from alembic import op

from inventory.store.columns import Key, shape

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("sites", sa.Column("exposure", sa.Text()))
    own: dict[str, list[sa.Column]] = {  # type: ignore[type-arg]
        "hazard_areas": [
            sa.Column("name", sa.Text(), nullable=False),
            sa.Column("severity", sa.Double(), nullable=False),
        ],
        "landmarks": [
            sa.Column("name", sa.Text()),
            sa.Column("kind", sa.Text(), nullable=False),
            sa.Column("first_zoom", sa.Integer(), nullable=False),
        ],
    }
    for table, columns in own.items():
        op.create_table(
            table,
            sa.Column("id", sa.Integer(), nullable=False),
            sa.Column("code", Key, nullable=False),
            sa.Column("layer", Key, nullable=False),
            *columns,
            sa.Column("geom", shape("GEOMETRY")),
            sa.Column("created_in", sa.Integer(), nullable=False),
            sa.Column("changed_in", sa.Integer(), nullable=False),
            sa.PrimaryKeyConstraint("id", name=f"{table}_pkey"),
            sa.UniqueConstraint("code", name=f"{table}_code_key"),
            sqlite_autoincrement=True,
        )
    op.create_index("hazard_areas_by_layer_name_severity", "hazard_areas", ["layer", "name", "severity"])
    op.create_index("landmarks_by_kind_first_zoom", "landmarks", ["kind", "first_zoom"])
