import pytest

from grading.estimate import Band, Estimate, band_of, chance_of, site_factor
from grading.terms import Condition, Risk, SiteClass, StructureType
from grading.vulnerability import Form, Vulnerability, vulnerability_of


@pytest.mark.parametrize(
    ("pga_g", "site_class", "index", "intensity", "mean", "chance"),
    [
        (0.20, "II", 0.72, 8.000, 1.862, 0.271),
        (0.20, "II", 0.655, 8.000, 1.471, 0.156),
        (0.20, None, 0.776, 8.000, 2.229, 0.399),
        (0.30, "II", 0.785, 8.585, 2.921, 0.655),
        (0.10, "III", 0.72, 7.322, 1.238, 0.101),
    ],
)
def test_the_worked_cases(pga_g, site_class, index, intensity, mean, chance):
    found = Estimate(Vulnerability(None, None, index), pga_g, site_class and SiteClass(site_class))
    assert (found.intensity, found.mean, chance_of(3, found.mean)) == pytest.approx((intensity, mean, chance), abs=6e-4)
    assert ("assumed" in found.reason.en) == (site_class is None)


def test_the_site_factor_is_interpolated_and_level_beyond_its_table():
    assert [site_factor(pga_g, SiteClass.III) for pga_g in (0.03, 0.125, 0.5)] == pytest.approx([1.3, 1.2, 1])


def test_a_band_is_of_the_figure_that_is_shown():
    assert [band_of(mean) for mean in (0.949, 0.95, 1.949, 1.95)] == [Band.SLIGHT, *[Band.MODERATE] * 2, Band.HEAVY]


def test_no_estimate_is_low_or_urgent():
    indices = (Vulnerability(None, None, index) for index in (-0.02, 0.72, 1.02))
    risks = {Estimate(index, pga_g).risk for index in indices for pga_g in (0.05, 0.2, 0.4)}
    assert risks == {Risk.UNKNOWN, Risk.MEDIUM, Risk.HIGH}


@pytest.mark.parametrize(
    ("facts", "index"),
    [
        ({"name": "文庙"}, 0.72),
        ({"name": "旧址", "category": Form.MODERN}, 0.785),
        ({"name": "遗址", "category": None}, None),
        ({"name": "佛宫寺释迦塔"}, 0.776),
        ({"name": "许国石坊（含碑）", "category": None}, 0.776),
        ({"name": "平遥城墙"}, 0.496),
        ({"name": "安济桥"}, 0.296),
        ({"name": "塔尔寺"}, 0.72),
        ({"name": "镇海楼及广济桥"}, 0.72),
        ({"name": "文庙", "subtype": "寺观塔幢"}, 0.72),
        ({"name": "鼓楼", "subtype": "亭台楼阙"}, 0.72),
        ({"name": "通济", "subtype": "桥涵码头"}, 0.296),
        ({"name": "木塔", "structures": [StructureType.TIMBER]}, 0.655),
        ({"structures": [StructureType.BRIDGE, StructureType.PAGODA]}, 0.776),
        ({"structures": [StructureType.BRIDGE, None]}, 0.72),
        *zip(({"condition": each} for each in Condition), (0.68, 0.70, 0.72, 0.76, 0.80, 0.80), strict=True),
    ],
)
def test_the_type_is_the_buildings_then_the_subtypes_or_the_names_then_the_categorys(facts, index):
    found = vulnerability_of(**{"category": Form.ANCIENT} | facts)
    assert (found and found.index) == index
