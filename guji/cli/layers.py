"""The command on an office's own map layers."""

from typing import Annotated

from grading.text import Text
from guji.cli.app import Format, FormatOption, command, option
from guji.cli.session import session

_NONE = Text(
    "There are no layers. Add one with `guji import FILE --as hazard`, or as roads, rivers or villages.",
    "尚无图层。可用 `guji import 文件 --as hazard` 导入灾害范围，或以 roads、rivers、villages 导入道路、水系、居民点。",
)
_REMOVED = Text(
    "The layer {name} is removed. `guji undo` brings it back.", "图层“{name}”已删除，可用 `guji undo` 恢复。"
)


@command(
    "layers", "List or remove hazards, roads, rivers and villages.", "列出或删除灾害范围、道路、水系和居民点图层。"
)
def layers(
    remove: Annotated[str | None, option("Remove this layer.", "删除该图层。", metavar="NAME")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.edits.transaction import writing
    from inventory.layers import listing
    from inventory.layers.kinds import LayerKind
    from inventory.model.terms import Action

    if remove is not None:
        with session.store() as store, writing(store, Action.DELETE, session.author, source=remove) as change:
            listing.remove_layer(change, remove)
        session.say(_REMOVED.format(name=remove))
        return
    with session.reading() as db:
        rows = listing.layers(db)
    if format is Format.TABLE:
        rows = [row | {"holds": LayerKind(row["holds"]).label} for row in rows]
    print_rows(rows, format, list(listing.LAYER_LABELS), labels=listing.LAYER_LABELS, empty=_NONE)
