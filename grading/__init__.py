"""The methods: readings in, findings out, with no database, file, web or clock.

>>> from grading import Survey, appraise, validate
>>> column = {"code": "Z1", "kind": "timber_column", "length_mm": 4500, "bow_mm": 25}
>>> values = {"site": {"code": "S"}, "building": {"code": "B"}, "date": "2026-05-12", "members": [column]}
>>> result = appraise(validate(Survey, values)).members[0]
>>> result.grade.value, result.complete
('c', False)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grading.appraisal import Appraisal, appraise
    from grading.errors import GujiError, InputError
    from grading.findings import Finding
    from grading.survey import Survey
    from grading.validation import validate

__all__ = ["Appraisal", "Finding", "GujiError", "InputError", "Survey", "appraise", "validate"]

_MODULES = ("errors", "findings", "validation", "survey", "appraisal")


def __getattr__(name: str) -> Any:
    """The methods take half a second to import, which `guji --help` must not pay."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    return next(vars(module)[name] for module in modules if name in vars(module))
