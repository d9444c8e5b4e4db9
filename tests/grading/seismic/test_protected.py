import pytest


@pytest.fixture
def judge(screen):
    def judge(kind, place, ratio, fixing, **rest):
        part = {"name": "P", "place": place, "damaged_ratio": ratio, "fixing": fixing}
        return screen(kind, parts=[part | {"fractured": False, "unstable": False} | rest]).protected_parts

    return judge


@pytest.mark.parametrize(
    ("kind", "place", "limit", "table"),
    [
        ("timber", "platform", 0.10, "table 1"),
        ("brick_timber", "platform", 0.10, "table 1"),
        ("timber", "timber", 0.15, "table 2"),
        ("pagoda", "masonry", 0.15, "table 9"),
        ("bridge", "masonry", 0.15, "table 10"),
    ],
)
def test_every_cell_of_the_tables(judge, kind, place, limit, table):
    cells = [
        [judge(kind, place, ratio, fixing).verdict for fixing in ("firm", "loose", "broken")]
        for ratio in (0, 0.001, limit, limit + 0.001)
    ]
    assert cells == [["pass", "pass", "fail"], ["pass", "fail", "fail"], ["pass", "fail", "fail"], ["fail"] * 3]
    assert judge(kind, place, 0, "firm").findings[0].check.clause == table


@pytest.mark.parametrize(
    ("kind", "place", "limit"),
    [
        ("timber", "mural", 0.10),
        ("pagoda", "roof", 0.10),
        ("timber", "roof_tiles", 0.15),
        ("brick_timber", "outer_wall", 0.15),
        ("brick_timber", "inner_wall", 0.20),
        ("brick_timber", "timber", 0.15),
        ("brick_timber", "masonry", 0.15),
    ],
)
def test_under_9_5_any_damage_fails_and_the_limit_only_says_how_badly(judge, kind, place, limit):
    assert [judge(kind, place, 0, fixing).verdict for fixing in ("firm", "loose", "broken")] == ["pass", "fail", "fail"]
    findings = [judge(kind, place, ratio, "firm").findings[0] for ratio in (0.001, limit, limit + 0.001)]
    assert {each.outcome for each in findings} == {"fail"}
    assert [each.note.en.split()[0] for each in findings] == ["General", "General", "Severe"]


@pytest.mark.parametrize(("answer", "verdict"), [(True, "fail"), (None, "incomplete")])
def test_a_platform_part_that_is_broken_or_unstable(judge, answer, verdict):
    assert judge("timber", "platform", 0.01, "firm", fractured=answer).verdict == verdict
    assert judge("timber", "platform", 0, "loose", unstable=answer).verdict == verdict


@pytest.mark.parametrize("blank", range(3))
def test_a_blank_is_not_a_pass(judge, blank):
    readings = ["timber", 0, "firm"]
    readings[blank] = None
    assert judge("timber", *readings).verdict == "incomplete"


def test_an_empty_list_passes_and_no_list_does_not(survey, screened):
    verdicts = [screened(survey("bridge") | {"protected_parts": parts}).verdict for parts in ([], None)]
    assert verdicts == ["pass", "incomplete"]
