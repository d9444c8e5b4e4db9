"""Alembic's entry point. `inventory.opening` runs it inside the catalogue's write transaction."""

from alembic import context

from inventory.opening import VERSION_TABLE
from inventory.schema import metadata

context.configure(
    connection=context.config.attributes["connection"], target_metadata=metadata, version_table=VERSION_TABLE
)
context.run_migrations()
