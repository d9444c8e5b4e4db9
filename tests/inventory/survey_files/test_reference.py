from pathlib import Path

from inventory.survey_files.reference import reference


def test_the_field_reference_is_current():
    page = Path(__file__).parents[3] / "docs" / "fields.md"
    is_current = page.read_text(encoding="utf-8") == reference()
    assert is_current, "docs/fields.md is stale: run `python -m inventory.survey_files.reference docs/fields.md`"
