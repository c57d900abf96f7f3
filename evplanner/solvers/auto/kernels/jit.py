"""How kernels are compiled, and the little that they all share."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np

from evplanner.solvers.auto.kernels.folder import kernel_folder

Records = Any
"""A structured array. Inside a kernel, its fields are attributes."""
ITEM = np.dtype([("key", "f8"), ("id", "i4"), ("pair", "i4")], align=True)
wide = cast(Callable[[Any], int], np.int64)
"""Makes an argument a plain 64-bit number. Numba would compile the callee anew for each constant or width."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


# Kernels allocate nothing, so they can do without Numba's runtime. Its reference counting would
# cost more than the small functions themselves. The option is private, so pyproject.toml caps Numba's version.
_compile: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)


def records(count: int, floats: str = "", longs: str = "", ints: str = "") -> Records:
    """Zeroed records with the named fields. Pages that are never touched take no memory."""
    kinds = ((floats, "f8"), (longs, "i8"), (ints, "i4"))
    return np.zeros(count, np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True))


def part(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    # A call copies every array of its tuples, which takes longer than the work on one site.
    return cast(_Function, _compile(no_cpython_wrapper=True, forceinline=True)(function))


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk with its parts."""
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(kernel_folder())
    try:
        return cast(_Function, _compile(cache=True, nogil=True)(function))
    finally:
        config.CACHE_DIR = previous


@part
def pick(count: int) -> int:
    """A random whole number below `count`."""
    return int(np.random.random() * count)


@part
def sort_falling(items: Records, first: int, count: int, spare: Records, buckets: Any) -> None:
    """Sort `count` items with positive keys, largest first, in linear time for most keys."""
    gap = 1
    if count > 12:
        top = 0.0
        for at in range(count):
            spare[at] = items[first + at]
            top = max(top, spare[at].key)
            buckets[at] = 0
        scale = (count - 1) / top
        for at in range(count):
            buckets[int((top - spare[at].key) * scale)] += 1
        end = 0
        for at in range(count):
            while 9 * gap < buckets[at]:
                gap = 3 * gap + 1
            end += buckets[at]
            buckets[at] = end
        for at in range(count):
            bucket = int((top - spare[at].key) * scale)
            buckets[bucket] -= 1
            items[first + buckets[bucket]] = spare[at]
    while gap > 0:
        for at in range(first + gap, first + count):
            if items[at - gap].key < items[at].key:
                spare[0] = items[at]
                place = at
                while place - gap >= first and items[place - gap].key < spare[0].key:
                    items[place] = items[place - gap]
                    place -= gap
                items[place] = spare[0]
        gap //= 3
