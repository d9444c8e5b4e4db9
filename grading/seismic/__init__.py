"""Seismic appraisal of heritage buildings, by DB11/T 1689-2019."""

from grading.seismic.checklists.ground import Ground
from grading.seismic.checklists.protected import ProtectedPart
from grading.seismic.screening import STRUCTURE_MODELS, TREATMENTS, AnyStructure, SeismicResult, appraise
from grading.seismic.verdicts import PartResult

__all__ = [
    "STRUCTURE_MODELS",
    "TREATMENTS",
    "AnyStructure",
    "Ground",
    "PartResult",
    "ProtectedPart",
    "SeismicResult",
    "appraise",
]
