"""Gives each site room for what its register knows, and for its risk. `env.py` has them filled after the last step."""

import sqlalchemy as sa
from alembic import context, op

revision = "0004"
down_revision = "0003"

_COLUMNS = {
    sa.Text: "condition danger damage_causes township village subtype ownership use responsible warden lost_cause "
    "risk basis inspected_condition lapsed_risk lapsed_basis",
    sa.Date: "condition_on lost_on",
    sa.Double: "cost own_vulnerability expected_damage vulnerability risk_extent lapsed_expected_damage "
    "lapsed_risk_extent",
    sa.Boolean: "lost",
}


def upgrade() -> None:
    for kind, names in _COLUMNS.items():
        for name in names.split():
            op.add_column("sites", sa.Column(name, kind()))
    # PostGIS builds it afresh after the migrations, far sooner than it would follow each row.
    op.execute("DROP INDEX IF EXISTS sites_by_geom")
    context.config.attributes["sites_outdated"] = True
