"""Workbooks as a surveyor handles them: opened into plain grids, typed in, and saved by another program."""

import io

from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from grading.survey import Survey
from grading.validation import validate
from inventory.imports import Options
from inventory.survey_files.importers import appraise_file
from inventory.survey_files.template import write_template

HALL = {
    "site": {"code": "007", "name": "示例寺", "level": "county", "lon": 116.2, "lat": 39.9},
    "building": {"code": "007-1", "name": "大殿", "structure": "timber", "built_year": 1780},
    "date": "2024-05-12",
    "members": [
        {"code": "Z1", "kind": "timber_column", "length_mm": 4500, "bow_mm": 25, "surface_decay_ratio": 0.15},
        {"code": "Z2", "kind": "timber_column", "length_mm": 4500, "bow_mm": 2.5, "fractured": False},
    ],
    "ground": {"terrain": "ordinary", "geohazard": False, "settlement_mm_per_month": [0.4, 0.3]},
}
SITE = validate(Survey, HALL)


def opened(surveys=(), language="zh", **options):
    """Each sheet's rows, by its name."""
    write_template(file := io.BytesIO(), language, surveys, **options)
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def saved(sheets, path):
    with Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def type_in(rows, number, cells):
    """Type under these headers in the row with this number, adding a column for a header that is not there."""
    rows += [[] for _ in range(number - len(rows))]
    for header, value in cells.items():
        if header not in rows[2]:
            rows[2].append(header)
        rows[number - 1] += [""] * (len(rows[2]) - len(rows[number - 1]))
        rows[number - 1][rows[2].index(header)] = value


def tick(rows, label, value, column=2):
    """Type beside an item of an upright checklist."""
    row = next(row for row in rows if row[0] == label)
    row += [""] * (column + 1 - len(row))
    row[column] = value


def surveys_in(path, warnings=None, **options):
    found = appraise_file(path, Options(**options), [] if warnings is None else warnings)
    return [survey.as_json() for survey, _ in found]
