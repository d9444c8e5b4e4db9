"""The commands that keep a catalogue safe."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grading.text import Text, joined
from guji.cli.app import Format, FormatOption, argument, command, option
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.backup import Manifest


@command(
    "backup",
    "Write the whole catalogue to one file. Others may go on working meanwhile.",
    "将整个名录备份为一个文件，其间不影响他人使用。",
)
def backup(out: Annotated[Path, argument("Such as guji-backup.zip.", "如 guji-backup.zip。", metavar="OUT")]) -> None:
    from inventory.backup import back_up

    with session.store() as store:
        manifest = back_up(store, out)
    done = Text("Backed up to {out} ({mb:,.1f} MB), and verified.", "已备份至 {out}（{mb:.1f} MB），并通过校验。")
    session.say(done.format(out=out, mb=out.stat().st_size / 1e6), _holdings(manifest))


@command("restore", "Verify a backup and load it into either store.", "校验备份，并将其载入名录文件或数据库。")
def restore(
    backup: Annotated[Path, argument("A file that `guji backup` made.", "`guji backup` 生成的文件。", metavar="IN")],
    replace: Annotated[
        bool, option("Discard the catalogue that is there.", "取代已有名录，其现有内容将丢失。", "--replace")
    ] = False,
    files: Annotated[
        Path | None,
        option("Keep the photos in this folder.", "把照片和附件存入该文件夹。", exists=True, file_okay=False),
    ] = None,
) -> None:
    from inventory.backup import restore

    manifest, aside = restore(backup, session.location, replace=replace, files=files)
    if aside:
        session.tell(Text("The damaged catalogue is kept as {path}.", "损坏的名录已另存为 {path}。").format(path=aside))
    done = Text("Restored the backup of {at:%Y-%m-%d %H:%M}.", "已恢复 {at:%Y-%m-%d %H:%M} 的备份。")
    session.say(done.format(at=manifest.made_at.astimezone()), _holdings(manifest))


@command(
    "files",
    "Keep photos and attachments in a folder, or say where they are.",
    "把照片和附件改存到文件夹，或查看其位置。",
)
def files_folder(
    folder: Annotated[Path | None, argument("The folder to move them to.", "要存入的文件夹。")] = None,
    inside: Annotated[bool, option("Move them back into the catalogue.", "存回名录之中。", "--inside")] = False,
) -> None:
    from inventory.model import contents

    if folder and inside:
        raise typer.BadParameter(session("Give a folder or --inside.", "文件夹和 --inside 只能选其一。"))
    with session.store() as store, store.write() as db:
        if folder:
            folder.mkdir(exist_ok=True)
        if folder or inside:
            session.tell(Text("Files moved: {n:,}.", "已转存 {n} 个文件。").format(n=contents.move(db, folder)))
        place = contents.folder_of(db) or store.name
    session.say(Text("Photos and attachments are kept in {place}.", "照片和附件存放在 {place}。").format(place=place))


@command(
    "check",
    "Verify the catalogue, and say what mends any fault. It changes nothing.",
    "检查名录是否完好，并说明修复办法。不作任何更改。",
)
def check(format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.derived import checks

    results = []
    with session.reading() as db:
        for result in checks.check(db):
            results.append(result)
            if format is not Format.TABLE:
                continue
            line = Text("ok      {label}", "通过    {label}")
            if result.faults:
                line = Text(
                    "FAILED  {label}\n        Faults: {faults:,} ({which}). {remedy}",
                    "未通过  {label}\n        共 {faults} 处问题（{which}）。{remedy}",
                )
            which = joined([*result.examples, *["…"] * (result.faults > len(result.examples))])
            session.say(line.format(which=which, **vars(result)))
    if format is not Format.TABLE:
        print_rows(map(vars, results), format, ())
    if any(result.faults for result in results):
        raise typer.Exit(1)


def _holdings(manifest: "Manifest") -> Text:
    return Text(
        "Sites: {sites:,}. Buildings: {buildings:,}. Surveys: {surveys:,}. Attachments: {attachments:,}. "
        "Accounts: {accounts:,}. Change sets: {change_sets:,}.",
        "文物点 {sites} 处，建筑 {buildings} 座，勘查记录 {surveys} 份，附件 {attachments} 个，"
        "账户 {accounts} 个，变更集 {change_sets} 个。",
    ).format(**{name: manifest.rows(name) for name in _HELD})


_HELD = ("sites", "buildings", "surveys", "attachments", "accounts", "change_sets")
