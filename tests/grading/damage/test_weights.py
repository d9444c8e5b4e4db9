import pytest

from grading.damage import Damage, assess, weights
from grading.errors import InputError
from grading.setting import Setting
from grading.validation import validate


@pytest.mark.parametrize(
    ("matrix", "printed", "lambda_max", "ratio"),
    [
        (weights.SUPERSTRUCTURE, [0.3200, 0.1037, 0.2154, 0.0516, 0.1430, 0.0880, 0.0267, 0.0516], 8.2796, 0.0283),
        (weights.FOUNDATION, [0.5584, 0.1219, 0.3197], 3.0183, 0.0158),
        (weights.SUBSOIL, [0.75, 0.25], 2, 0),
        (weights.PARTS, [0.6483, 0.1220, 0.2297], 3.0037, 0.0019 / 0.58),  # table 6 prints C.I.
    ],
)
def test_the_papers_weights_come_out_of_its_matrices(matrix, printed, lambda_max, ratio):
    found = weights.weights_of(matrix)
    assert found.values == pytest.approx(printed, abs=1e-4)
    assert found.lambda_max == pytest.approx(lambda_max, abs=1e-4)
    assert found.consistency_ratio == pytest.approx(ratio, abs=1e-4)


def test_the_papers_adjusted_weights():
    alpha = weights.weights_of(weights.PARTS).values
    assert weights.adjusted(alpha, [0.2, 0.4, 0.4]) == pytest.approx([0.4796, 0.1805, 0.3399], abs=1e-4)


def test_a_users_matrix_sets_the_weights_however_its_reciprocals_are_rounded():
    subsoil = {"capacity": "A", "settlement": "D", "comparisons": [[1, 0.13], [8, 1]]}
    result = assess(validate(Damage, {"subsoil": subsoil}), Setting())
    assert result.subsoil.membership == pytest.approx([1 / 9, 0, 0, 8 / 9])


def comparing(corner):
    """Of order 3, λ_max = 1 + c^⅓ + c^−⅓, so C.R. reaches 0.1 at c = 2.764."""
    return {"comparisons": [[1, 1, corner], [1, 1, 1], [1 / corner, 1, 1]]}


def test_the_consistency_limit_on_each_side():
    assert weights.weights_of(validate(Damage, comparing(2.75)).comparisons).consistency_ratio < 0.1
    with pytest.raises(InputError, match=r"comparisons: .*C\.R\. is 0\.101"):
        validate(Damage, comparing(2.78))


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([], "2 rows of 2"),
        ([[1, 3], [1]], "2 rows of 2"),
        ([[1, 3], [3, 1]], "row 1, column 2"),
        ([[2, 3], [1 / 3, 1]], "row 1, column 1"),
        ([[1, 20], [0.05, 1]], "between 1/9 and 9"),
        ([[1, -1], [-1, 1]], "between 1/9 and 9"),
    ],
)
def test_what_is_not_a_comparison_matrix_is_refused(matrix, cause):
    with pytest.raises(InputError, match=f"subsoil.comparisons: .*{cause}"):
        validate(Damage, {"subsoil": {"comparisons": matrix}})
