"""The damage state of a timber building after an earthquake, by the fuzzy evaluation of Pan et al. 2016."""

from grading.damage.assessment import DamageResult, PartResult, assess
from grading.damage.readings import Damage

__all__ = ["Damage", "DamageResult", "PartResult", "assess"]
