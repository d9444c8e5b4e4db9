"""How hard an earthquake shakes each place: modelled from its source, or read from a published map."""

from grading.shaking.attenuation import Zone
from grading.shaking.field import LEAST_LISTED, Shaking
from grading.shaking.geodesy import Lines, strike_near
from grading.shaking.history import strongest
from grading.shaking.mapped import Contours, Grid, Isoseismals
from grading.shaking.modelled import Circle, Ellipse, Rupture

__all__ = [
    "LEAST_LISTED",
    "Circle",
    "Contours",
    "Ellipse",
    "Grid",
    "Isoseismals",
    "Lines",
    "Rupture",
    "Shaking",
    "Zone",
    "strike_near",
    "strongest",
]
