"""An invented hall and an invented wall, each with several things wrong at once."""

from tests.grading.timber.sound import SOUND

_COLUMN = SOUND["column"] | {"kind": "timber_column", "role": "main", "length_mm": 5000, "diameter_mm": 450}
_BEAM = SOUND["beam"] | {"kind": "timber_beam", "role": "main", "span_mm": 6300, "depth_mm": 540, "width_mm": 380}
_STONE = {"kind": "stone", "role": "main", "stone": "qingbaishi", "detailing": "sound", "joints": "sound"}
HALL = {
    "site": {"code": "H", "name": "示例庙（虚构）", "level": "national", "lon": 113.3, "lat": 39.6},
    "building": {"code": "H-1", "name": "正殿", "structure": "timber", "built_year": 1820, "storeys": 1},
    "date": "2025-09-03",
    "members": [
        _COLUMN | {"code": "C1"},
        _COLUMN | {"code": "C2", "surface_decay_ratio": 0.3},  # over 1/5
        _COLUMN | {"code": "C3", "resistance": 214, "effect": 200},  # 214 / (1.1 × 200) = 0.973
        {"code": "C4", "kind": "timber_column", "role": "main", "length_mm": 5000, "bow_mm": 26},  # over 5000 / 250
        _BEAM | {"code": "B1", "deflection_mm": 41},  # over 6300² / (2100 × 540) = 35
        _STONE | {"code": "P1", "crack": "stress", "past_repair": "none"},
    ],
    "ground": {"settlement_mm_per_month": [0.2, 0.5]},
    "structure": {"frame_height_mm": 7000, "lean_in_plane_mm": 33, "tenon_pullout_ratio": 0.05},  # over 7000 / 250
    "protected_parts": [{"name": "彩画", "place": "timber", "damaged_ratio": 0.04, "fixing": "firm"}],
}
WALL = {
    "site": {"code": "W", "name": "示例堡（虚构）", "level": "county", "lon": 113.25, "lat": 39.5},
    "building": {"code": "W-1", "name": "东墙", "structure": "city_wall", "built_year": 1560},
    "date": "2025-09-04",
    "structure": {"lean_mm": 65, "cracked": True},
}
