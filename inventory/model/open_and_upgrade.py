"""Opens a catalogue: finds its store, creates it, and upgrades it to this release."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, inspect

from grading.text import Text
from inventory.files.bundled import bundled
from inventory.files.whole_file import scratch_in
from inventory.model import schema
from inventory.model.columns import BY_NAME
from inventory.store import VERSION_TABLE, Store, StoreError
from inventory.store.geopackage import GeoPackage

_ABSENT = Text(
    "There is no catalogue at {name}. `guji import` creates one, and --db names another.",
    "{name} 处没有名录。可用 `guji import` 新建，或用 --db 指定其他名录。",
)
_FOREIGN = Text(
    "{name} holds other data and is not a Guji catalogue. To load what it holds, use `guji import`.",
    "{name} 存有其他数据，不是古迹名录。如需载入其内容，请使用 `guji import`。",
)
_NEWER = Text(
    "{name} was written by a newer release of Guji (format {found}; this one reads up to {latest}). Upgrade Guji.",
    "{name} 由更新版本的古迹写入（格式 {found}，本版本最高支持 {latest}）。请升级古迹。",
)
_NO_STORE = Text(
    "A catalogue is a .gpkg file or a postgresql:// address, and {name} is neither.",
    "名录应为 .gpkg 文件或 postgresql:// 地址，{name} 两者都不是。",
)
_COPIED = Text("A copy of the catalogue as it was is in {copy}.", "升级前的名录已另存为 {copy}。")
_STEP = Text("Upgrading {name} to this release: step {n} of {steps}…", "正在升级 {name}：第 {n} 步，共 {steps} 步…")

Tell = Callable[[Text], None]


def _silence(_: Text) -> None:
    pass


def open_store(location: str | Path, *, create: bool = False, tell: Tell = _silence) -> Store:
    """Open the catalogue at a `.gpkg` path or a `postgresql://` URL, upgrading it if it is older.

    With `create`, one that is absent is made and filled with China's regions. `tell` hears how an upgrade is going.
    """
    store = connect(location, create=create)
    try:
        with store.read() as db:
            found = version_of(db, store)
        if found is None and not create:
            raise StoreError(_ABSENT.format(name=store.name))
        if found != latest_version():
            _upgrade(store, tell)
    except BaseException:
        store.close()
        raise
    return store


def connect(location: str | Path, *, create: bool = False) -> Store:
    """The store at a location, whatever it holds."""
    scheme, is_url, _ = str(location).partition("://")
    if is_url and scheme.startswith("postgres"):
        from inventory.store.postgis import PostGIS

        database = PostGIS(str(location))
        if create:
            database.create_database()
        return database
    path = Path(location)
    if is_url or path.suffix.lower() != ".gpkg":
        raise StoreError(_NO_STORE.format(name=f"{scheme}://…" if is_url else path))
    if not create and not path.exists():
        raise StoreError(_ABSENT.format(name=path))
    return GeoPackage(path)


def latest_version() -> str:
    return _versions()[-1]


def _versions() -> list[str]:
    """Migrations are numbered, which spares every command the import of Alembic."""
    return sorted(path.name.partition("_")[0] for path in (bundled("migrations") / "versions").glob("[0-9]*.py"))


def version_of(db: Connection, store: Store) -> str | None:
    """The catalogue's format version, or `None` where there is none yet."""
    tables = set(inspect(db).get_table_names())
    if VERSION_TABLE not in tables:
        if tables if isinstance(store, GeoPackage) else tables & set(schema.metadata.tables):
            raise StoreError(_FOREIGN.format(name=store.name))
        return None
    found: str = db.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar_one()
    if found > latest_version():
        raise StoreError(_NEWER.format(name=store.name, found=found, latest=latest_version()))
    return found


def migrate(db: Connection, store: Store, version: str = "head", tell: Tell = _silence) -> None:
    """Bring an empty or older catalogue to a format, inside the caller's write transaction."""
    from alembic import command
    from alembic.config import Config

    if (found := version_of(db, store)) is None:
        store.prepare(db)
    elif isinstance(store, GeoPackage):
        tell(_COPIED.format(copy=_keep_copy(store.path, found)))
    config = Config(attributes={"connection": db, "tell": tell})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    steps = [each for each in _versions() if each > (found or "")] if version == "head" and found else [version]
    for number, step in enumerate(steps, 1):
        tell(_STEP.format(name=store.name, n=number, steps=len(steps)))
        command.upgrade(config, step)
    tables = inspect(db).get_table_names()
    store.index_layers(db, [layer for layer in schema.LAYERS if layer.name in tables])
    for layer in (schema.sites, schema.buildings):
        store.show_to_gis(db, layer, _for_gis(db, layer.name))


def _for_gis(db: Connection, table: str) -> dict[str, str]:
    """The SQL of the columns that a GIS sees. It reads the clock, so that a lapsed pass is not shown as low."""
    # New columns come last, as in the table, so that a view can be replaced and keeps its grants.
    present = list(db.exec_driver_sql(f"SELECT * FROM {table} LIMIT 0").keys())
    shown = {name: f'"{name}"' for name in present if name in {"id", "uuid", "site", "geom", *BY_NAME}}
    if "lapsed_risk" in present:
        lapsed = "lapsed_risk IS NOT NULL AND pass_until < {today}"
        for name in shown.keys() & schema.LAPSING:
            shown[name] = f"CASE WHEN {lapsed} THEN {schema.LAPSING[name]} ELSE {name} END"
        shown["condition"] = 'coalesce(inspected_condition, "condition")'
    return shown


def _upgrade(store: Store, tell: Tell) -> None:
    from inventory.model.regions import load_boundaries

    with store.write() as db:
        # Another process may have done it while this one waited for the lock.
        if (found := version_of(db, store)) == latest_version():
            return
        migrate(db, store, tell=tell if found else _silence)
        if found is None:
            load_boundaries(db)


def _keep_copy(path: Path, version: str) -> Path:
    copy = path.with_name(f"{path.stem}.format-{version}.gpkg")
    with scratch_in(path.parent) as folder:
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(folder / copy.name)) as target:
            source.backup(target)
        return (folder / copy.name).replace(copy)
