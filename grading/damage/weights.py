"""Weights by the analytic hierarchy process (section 2)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from grading.fields import ImpossibleError
from grading.findings import exceeds
from grading.text import Text, figure

Matrix = Sequence[Sequence[float]]

SUPERSTRUCTURE: Matrix = (
    (1, 4, 2, 5, 3, 4, 7, 5),
    (1 / 4, 1, 1 / 3, 3, 1 / 2, 1, 5, 3),
    (1 / 2, 3, 1, 4, 2, 3, 5, 4),
    (1 / 5, 1 / 3, 1 / 4, 1, 1 / 3, 1 / 2, 3, 1),
    (1 / 3, 2, 1 / 2, 3, 1, 2, 5, 3),
    (1 / 4, 1, 1 / 3, 2, 1 / 2, 1, 4, 2),
    (1 / 7, 1 / 5, 1 / 5, 1 / 3, 1 / 5, 1 / 4, 1, 1 / 3),
    (1 / 5, 1 / 3, 1 / 4, 1, 1 / 3, 1 / 2, 3, 1),
)
"""Table 3."""
FOUNDATION: Matrix = ((1, 4, 2), (1 / 4, 1, 1 / 3), (1 / 2, 3, 1))
"""Table 4."""
SUBSOIL: Matrix = ((1, 3), (1 / 3, 1))
"""Table 5."""
PARTS: Matrix = ((1, 5, 3), (1 / 5, 1, 1 / 2), (1 / 3, 2, 1))
"""Table 6."""

RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45}
"""R.I. by order (table 2). A matrix of order 2 is always consistent."""
CONSISTENCY_LIMIT = 0.1
_ROUNDING = 0.05
"""How far a pair's product may be from 1: people type 0.13 for 1/8."""


class Weights(NamedTuple):
    values: tuple[float, ...]
    lambda_max: float
    consistency_ratio: float


def weights_of(matrix: Matrix) -> Weights:
    """The principal eigenvector, scaled to sum to 1, with C.R. by formulas 1 and 2."""
    return _solved(tuple(map(tuple, matrix)))


@lru_cache(maxsize=64)
def _solved(matrix: Matrix) -> Weights:
    import numpy as np  # most surveys have no damage section, and need not wait for it

    # The greater of each pair is the judgement; the other is its reciprocal, rounded by whoever typed it.
    typed = np.array(matrix, dtype=float)
    values, vectors = np.linalg.eig(np.where(typed > typed.T, typed, np.where(typed < typed.T, 1 / typed.T, 1)))
    principal = values.real.argmax()
    vector, lambda_max, order = vectors[:, principal].real, float(values[principal].real), len(matrix)
    ratio = max(0, lambda_max - order) / (order - 1) / RANDOM_INDEX[order] if order in RANDOM_INDEX else 0.0
    return Weights(tuple((vector / vector.sum()).tolist()), lambda_max, ratio)


def adjusted(alpha: Sequence[float], beta: Sequence[float]) -> list[float]:
    """Formula 3: wᵢ = αᵢβᵢ / Σαβ."""
    products = [a * (b / max(beta)) for a, b in zip(alpha, beta, strict=True)]
    return [product / sum(products) for product in products]


def check_matrix(field: str, matrix: Matrix, order: int) -> None:
    """Refuse a user's matrix unless it is square, reciprocal, on the scale of table 1 and consistent."""
    if len(matrix) != order or any(len(row) != order for row in matrix):
        cause = Text("the matrix needs {n} rows of {n} numbers", "判断矩阵应为 {n} 行 {n} 列")
        raise ImpossibleError(field, cause.format(n=order))
    for i, j in combinations_with_replacement(range(order), 2):
        pair = matrix[i][j], matrix[j][i]
        if min(pair) <= 0 or max(pair) > 9 or exceeds(abs(pair[0] * pair[1] - 1), _ROUNDING):
            cause = Text(
                "row {i}, column {j} ({a}) and row {j}, column {i} ({b}) must be reciprocals between 1/9 and 9",
                "第 {i} 行第 {j} 列（{a}）与第 {j} 行第 {i} 列（{b}）应互为倒数，且在 1/9 至 9 之间",
            )
            raise ImpossibleError(field, cause.format(i=i + 1, j=j + 1, a=figure(pair[0]), b=figure(pair[1])))
    if not exceeds(CONSISTENCY_LIMIT, ratio := weights_of(matrix).consistency_ratio):
        cause = Text(
            "the comparisons contradict each other: C.R. is {ratio}, and must be under 0.1",
            "判断矩阵未通过一致性检验：C.R. 为 {ratio}，应小于 0.1",
        )
        raise ImpossibleError(field, cause.format(ratio=figure(ratio)))
