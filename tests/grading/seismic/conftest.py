"""Invented surveys that pass the first level in full, which each test then spoils in one way."""

from copy import deepcopy

import pytest

from grading.appraisal import appraise
from grading.survey import Survey
from grading.validation import validate


def answers(answer, names):
    return dict.fromkeys(names.split(), answer)


GROUND = {
    "terrain": "ordinary",
    "saturated_soil": "none",
    **answers(False, "geohazard static_defects foundation_decayed platform_voids platform_facing_damaged"),
    **answers(False, "settlement_signs below_foundation_code may_slide_again soft_soil"),
}
WOOD = {
    "role": "main",
    "species": "油松",
    "past_repair": "none",
    **answers(0, "surface_decay_ratio heart_decay_ratio bow_mm"),
    **answers(False, "insect_damage natural_defect_over_limit fractured"),
}
COLUMN = {
    "code": "Z1",
    "kind": "timber_column",
    "length_mm": 4500,
    "diameter_mm": 400,
    "bearing_ratio": 1,
    "through_crack": False,
    **WOOD,
    **answers(0, "offset_ratio crack_depth_mm top_displacement_mm"),
}
BEAM = {
    "code": "L1",
    "kind": "timber_beam",
    "span_mm": 6000,
    "depth_mm": 500,
    "width_mm": 350,
    "deflection_mm": 0,
    **WOOD,
    **answers(False, "end_decay end_split notched"),
}
MASONRY = {"brick_mpa": 10, "mortar_mpa": 2.5}
STRUCTURES = {
    "timber": {
        "frame_height_mm": 7000,
        "lean_in_plane_mm": 0,
        "lean_out_of_plane_mm": 0,
        "tenon_pullout_ratio": 0.1,
        **answers(True, "regular_layout rafters_secured purlins_secured upper_beams_anchored corner_beams_anchored"),
        **answers(True, "roof_ornaments_tied columns_braced longitudinal_ties_sound frames_tied"),
        **answers(True, "roof_members_connected joints_secure joint_ironwork_sound"),
        **answers(False, "special_structure beam_on_brick_pier roof_members_damaged joints_decayed tenon_broken"),
        **answers(False, "mortise_split severe_decay joint_failed walls_powdering walls_cracked"),
        **answers(True, "has_masonry_walls walls_bonded walls_tied"),
        "wall_lean_mm": 0,
    },
    "brick_timber": {
        **MASONRY,
        "top_wall_spacing_m": 4,
        "lower_wall_spacing_m": 4,
        "facade_opening_ratio": 0.3,
        "storey_height_m": 3.2,
        "bearing_length_mm": 240,
        "purlin_wall_bearing_mm": 120,
        "purlin_truss_bearing_mm": 60,
        "pier_width_m": 1.2,
        "wall_type": "solid",
        "wall_thickness_mm": 240,
        "width_m": 6,
        "gravity_kpa": 12,
        "cross_opening_ratio": 0.2,
        "long_opening_ratio": 0.4,
        "height_mm": 7000,
        **answers(0, "roof_step_mm wall_lean_mm wall_drift_mm"),
        **answers(True, "regular_layout has_trusses walls_bonded eaves_tie roof_members_nailed cantilevers_anchored"),
        **answers(True, "joists_bedded joists_lapped floor_nailed trusses_braced purlins_lapped purlins_cleated"),
        **answers(True, "rafters_nailed braces_bolted partitions_tied"),
        **answers(False, "mixed_bearing truss_without_tie beam_over_opening has_free_ends has_inner_corners"),
        **answers(False, "has_long_beams masonry_on_eaves_beams has_brick_piers walls_powdering walls_cracked"),
        **answers(False, "timber_decayed trusses_distorted severe_decay"),
    },
    "city_wall": {
        **MASONRY,
        "compaction_ratio": 0.96,
        "facing_slenderness": 8,
        "parapet_height_m": 1,
        **answers(0, "hollow_places lean_mm horizontal_crack_mm"),
        **answers(True, "has_earth_core corners_bonded"),
        **answers(False, "powdering leaning cracked voids vegetation carries_building gate_section bulging"),
        **answers(False, "past_earthquake_damage many_vertical_cracks parapet_detached deck_cracked vault_cracked"),
    },
    "pagoda": {
        **MASONRY,
        "form": "solid",
        "height_m": 12,
        "base_width_m": 6,
        "regular_layout": True,
        **answers(False, "connections_defective powdering leaning bulging cracked floors_decayed"),
        "crack_width_mm": 0,
        "lean_mm": 0,
    },
    "bridge": {
        **MASONRY,
        "form": "arch",
        "compaction_ratio": 0.96,
        **answers(False, "substructure_moved hollow powdering leaning cracked voids"),
        **answers(0, "section_loss_ratio arch_transverse_crack_mm arch_longitudinal_crack_mm"),
        **answers(0, "deck_eccentricity_ratio pier_crack_mm"),
    },
    "other": {},
}


def sound_survey(kind, *, site=(), building=(), ground=(), column=(), beam=(), more=(), parts=(), **structure):
    """The survey of a sound building with these changes. A value of `None` leaves a reading out."""
    storeys = 2 if kind == "brick_timber" else 1
    return deepcopy(
        {
            "site": {"code": "T", "level": "county", "region": "110101", "site_class": "II", **dict(site)},
            "building": {"code": "T-1", "structure": kind, "built_year": 1900, "storeys": storeys, **dict(building)},
            "date": "2026-05-12",
            "all_main_members_listed": True,
            "members": [*([COLUMN | dict(column), BEAM | dict(beam)] if kind == "timber" else []), *more],
            "ground": GROUND | dict(ground),
            "structure": STRUCTURES[kind] | structure,
            "protected_parts": list(parts),
        }
    )


@pytest.fixture(scope="session")
def survey():
    return sound_survey


@pytest.fixture(scope="session")
def screened():
    """The seismic result of a survey file's contents."""
    return lambda values: appraise(validate(Survey, values)).seismic


@pytest.fixture(scope="session")
def screen(screened):
    """The seismic result of a sound building with some changes."""
    return lambda kind, **changes: screened(sound_survey(kind, **changes))


@pytest.fixture(scope="session")
def found():
    """A part's findings on a field, under a clause or with a subject."""

    def find(part, key):
        return [each for each in part.findings if key in (each.check.field, each.check.clause, each.check.subject.en)]

    return find
