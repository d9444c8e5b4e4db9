"""The strongest shaking that each place has had from a catalogue of past earthquakes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from grading.shaking.attenuation import MODELS, greatest
from grading.shaking.field import GREATEST
from grading.shaking.geodesy import RADIUS_KM, Floats, Integers, in_space

LEAST_REMEMBERED = 4
"""Weaker shaking is barely felt, and far outside the data behind the model."""

_LAWS = [law for model in MODELS.values() for law in (model.long, model.short)]
_STEPS = 2048


class Strongest(NamedTuple):
    earthquake: Integers
    """Its place in the catalogue, or −1 where none reached `LEAST_REMEMBERED`."""
    intensity: Floats
    """NaN where none did."""


def strongest(lon: ArrayLike, lat: ArrayLike, earthquakes: Floats) -> Strongest:
    """For each place. `earthquakes` has rows of longitude, latitude and magnitude, which is taken as Ms.

    A catalogue gives neither zone nor azimuth, so as a house rule each takes the highest of every zone and axis.
    """
    order = np.argsort(lat)
    lats = np.asarray(lat, dtype=float)[order]
    places = in_space(np.asarray(lon, dtype=float)[order], lats) / RADIUS_KM
    epicentres = in_space(earthquakes[:, 0], earthquakes[:, 1]) / RADIUS_KM
    best, cause = np.full(len(order), float(LEAST_REMEMBERED)), np.full(len(order), -1)
    middle = places[len(places) // 2] if len(places) else np.zeros(3)
    spread = np.arccos(np.clip(places @ middle, -1, 1)).max(initial=0)
    gaps = np.arccos(np.clip(epicentres @ middle, -1, 1)) - spread  # no place is nearer than this
    for magnitude in np.unique(earthquakes[:, 2])[::-1]:
        reach = max(law.reach_km(magnitude, LEAST_REMEMBERED) for law in _LAWS) / RADIUS_KM
        if reach <= 0:
            break
        # A table that never reads low finds the few places worth the eight logarithms.
        ceiling = greatest(_LAWS, magnitude, np.arange(_STEPS + 1) * reach * RADIUS_KM / _STEPS)
        for index in np.flatnonzero((earthquakes[:, 2] == magnitude) & (gaps < reach)):
            first, last = np.searchsorted(lats, earthquakes[index, 1] + np.degrees([-reach, reach]))
            cosines = places[first:last] @ epicentres[index]
            near = np.flatnonzero(cosines > np.cos(reach))
            angles, near = np.arccos(np.minimum(cosines[near], 1)), near + first
            hopeful = ceiling[(angles * (_STEPS / reach)).astype(int)] > best[near]
            if hopeful.any():
                near, felt = near[hopeful], greatest(_LAWS, magnitude, angles[hopeful] * RADIUS_KM)
                stronger = felt > best[near]
                best[near[stronger]], cause[near[stronger]] = felt[stronger], index
    back = np.argsort(order)
    return Strongest(cause[back], np.where(cause < 0, np.nan, np.minimum(best, GREATEST))[back])
