"""Applies the cell parsers to a whole column at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from grading.text import Text
from inventory.files import cells
from inventory.files.cells import CellError, DecimalMark

Causes = dict[int, Text]
"""Why cells were refused, by row number."""

_PLAIN_NUMBER = r"-?[0-9]{1,15}(\.[0-9]{1,20})?"


def parse_column(column: pd.Series, parser: Callable[[str], object]) -> tuple[pd.Series, Causes]:
    """The values (None where blank or refused) and the causes of refusal. Each distinct cell is parsed once."""
    places, distinct = pd.factorize(column)
    values = np.full(len(distinct), None, dtype=object)
    refused: dict[int, Text] = {}
    for place, cell in enumerate(distinct.tolist()):
        try:
            values[place] = parser(cell)
        except CellError as error:
            refused[place] = error.text
    bad = np.flatnonzero(np.isin(places, list(refused)))
    causes = {int(column.index[at]): refused[places[at]] for at in bad}
    return pd.Series(values[places], column.index, dtype=object), causes


def numbers(
    column: pd.Series, parser: Callable[[str], float | None] | None = None, decimal: DecimalMark = "."
) -> tuple[pd.Series, Causes]:
    """Floats (NaN where blank or refused), and the causes of refusal.

    Plain decimals are cast in bulk, so `parser` must leave those as they are: it may not change units.
    """
    plain = column.str.fullmatch(_PLAIN_NUMBER).to_numpy(dtype=bool) & (decimal != ",")
    values = np.full(len(column), np.nan)
    values[plain] = column[plain].astype("float64[pyarrow]").to_numpy()
    others, causes = parse_column(column[~plain], parser or (lambda cell: cells.number(cell, decimal=decimal)))
    values[~plain] = others.to_numpy(dtype=float, na_value=np.nan)
    return pd.Series(values, column.index), causes


def among(column: pd.Series, values: pd.Series) -> NDArray[np.bool_]:
    """`isin` for texts. Pandas' own takes the values one by one, which is forty times slower."""
    found = pc.is_in(pa.array(column, pa.large_string()), pa.array(values, pa.large_string()))
    return np.asarray(found)


def texts(column: pd.Series) -> pd.Series:
    """The column with its blanks, however they are written, as missing values."""
    return column.mask(column.isin(cells.BLANKS))
