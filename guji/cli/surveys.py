"""The commands on survey files."""

from pathlib import Path
from typing import Annotated

from grading.text import Text
from guji.cli.app import Format, FormatOption, argument, command, option
from guji.cli.session import session


@command(
    "appraise",
    "Appraise a survey file, without a catalogue. One survey gives one JSON object, and several a list.",
    "鉴定一份勘查记录，不需要名录。JSON 输出中，单次勘查为一个对象，多次勘查为列表。",
)
def appraise(
    file: Annotated[Path, argument("A survey in JSON, or a filled workbook.", "JSON 勘查记录，或填好的勘查表。")],
    encoding: Annotated[str | None, option("Such as gbk or big5.", "文本编码，如 gbk、big5。", metavar="NAME")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from grading.errors import Problem
    from guji.cli.appraisals import print_appraisals
    from inventory.importing import Options
    from inventory.workbook.importers import appraise_file

    warnings: list[Problem] = []
    results = appraise_file(file, Options(encoding=encoding), warnings)
    session.tell(*(Text("Warning: {w}", "提示：{w}").format(w=warning.text) for warning in warnings))
    print_appraisals(results, format)
