"""Names for the array types, and the index arithmetic of compressed rows."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
Bools = NDArray[np.bool_]


def offsets(counts: Ints) -> Ints:
    """Where each row starts, and at the end the total, given the length of each row."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start .. start + count`, laid end to end."""
    ends = offsets(counts)
    return np.repeat(starts - ends[:-1], counts) + np.arange(ends[-1])


def totals(index: Ints | Indices, values: Ints, size: int) -> Ints:
    """Sum whole `values` by `index`."""
    return np.bincount(index, weights=values, minlength=size).astype(np.int64)


def rounded(values: Floats) -> Ints:
    """Whole numbers with the same total, each less than 1 from its value.

    What is rounded off one row is carried to the next. Giving it to the largest remainders
    instead would leave thinly settled areas with nothing.
    """
    whole = np.floor(values + 1e-9)
    carried = np.floor(np.cumsum(np.maximum(values - whole, 0)) + 0.5)
    return (whole + np.diff(carried, prepend=0)).astype(np.int64)
