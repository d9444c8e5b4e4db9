"""The intensity attenuation of Yu et al. 2013 (俞言祥), the model behind GB 18306-2015."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from grading.shaking.geodesy import Floats
from grading.text import Choice


class Zone(Choice):
    EAST = "east", "Eastern active zone", "东部强震区", "东部"
    MODERATE = "moderate", "Moderate zone", "中强地震区", "中强"
    XINJIANG = "xinjiang", "Xinjiang", "新疆区", "新疆"
    TIBET = "tibet", "Qinghai-Tibet", "青藏区", "青藏"


class Law(NamedTuple):
    """I = A + B·Ms + C·lg(R + R₀), with R in km along one axis of the isoseismal ellipse."""

    a: float
    b: float
    c: float
    r0: float

    def intensity(self, magnitude: float, km: Floats) -> Floats:
        return self.a + self.b * magnitude + self.c * np.log10(km + self.r0)

    def reach_km(self, magnitude: float, intensity: float) -> float:
        """How far this intensity extends. Negative where it is reached nowhere."""
        return math.pow(10, (intensity - self.a - self.b * magnitude) / self.c) - self.r0


class Model(NamedTuple):
    long: Law
    short: Law
    sigma: float


MODELS = {
    Zone.EAST: Model(Law(5.7123, 1.3626, -4.2903, 25), Law(3.6588, 1.3626, -3.5406, 13), 0.5826),
    Zone.MODERATE: Model(Law(5.8410, 1.0710, -3.6570, 15), Law(3.9440, 1.0710, -2.8450, 7), 0.5200),
    Zone.XINJIANG: Model(Law(5.6018, 1.4347, -4.4899, 25), Law(3.6113, 1.4347, -3.8477, 13), 0.5924),
    Zone.TIBET: Model(Law(6.4580, 1.2746, -4.4709, 25), Law(3.3682, 1.2746, -3.3119, 9), 0.6636),
}


def greatest(laws: Iterable[Law], magnitude: float, km: Floats) -> Floats:
    """The highest intensity that any of the laws gives."""
    return reduce(np.maximum, (law.intensity(magnitude, km) for law in laws))
