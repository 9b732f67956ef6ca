"""The real ends of a range, rounded inwards exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _native
from ._numbers import Number, WrongType, as_array, floor, is_real, trusted_places

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# The bytes that one x of an array takes at most: itself, its copies, and the count.
_BYTES_PER_X = 64


def ends(start: Number | None, stop: Number | None) -> tuple[int, int]:
    """The first and last integer of the range meant by the arguments `[start,] stop`."""
    low, high = given_ends(start, stop)
    first, last = _ceiling(low, "start"), floor(high, "stop")
    if first <= last:
        return first, last
    _refuse_reversal(low, high, "stop")
    # There is no integer in it. The engine's ranges have at least one, so the even neighbour, which
    # is no d, stands in.
    even = last + last % 2
    return even, even


def given_ends(start: Any, stop: Any) -> tuple[Any, Any]:
    """The start and the stop, of which a single argument is the stop."""
    if stop is None:
        start, stop = None, start
    if stop is None:
        raise WrongType("stop is missing: give the end of the range, such as 10**9")
    return (0 if start is None else start), stop


def many_ends(start: Number, stops: Any) -> tuple[int, NDArray[np.uint64]]:
    """The first integer from `start` on, and the last one up to each of `stops`.

    Where a range holds no integer, its last is its first less 1.
    """
    import numpy as np

    first, array = _ceiling(start, "start"), as_array(stops, "x")
    _native.require_memory(array.size, _BYTES_PER_X)
    if trusted_places(array).all():
        # The cast cuts off the fraction.
        lasts = array.astype(np.uint64)
    else:
        floors = (floor(x, f"x at index {index}") for index, x in enumerate(array.flat))
        lasts = np.fromiter(floors, np.uint64, array.size).reshape(array.shape)
    for index in np.flatnonzero(lasts < np.uint64(first)):
        _refuse_reversal(start, array.flat[index], f"x at index {index}")
    return first, lasts


def _ceiling(value: Any, name: str) -> int:
    below = floor(value, name)
    # The second call only checks the limit.
    return below if _is_whole(value, below) else floor(below + 1, name)


def _is_whole(value: Any, below: int) -> bool:
    # An integer that has only `__index__` cannot be compared.
    return not is_real(value) or bool(value == below)


def _refuse_reversal(start: Any, stop: Any, name: str) -> None:
    """For a range with no integer, which is either reversed or lies between two neighbours."""
    first, below, last = _ceiling(start, "start"), floor(start, "start"), floor(stop, name)
    between_neighbours = first > below == last and not _is_whole(stop, last)
    # Two types of real may not compare, but their floats do, and never in the wrong order.
    if not between_neighbours or float(start) > float(stop):
        shown = [end if is_real(end) else floor(end, name) for end in (start, stop)]
        raise ValueError(f"the range starts at {shown[0]}, after its end {shown[1]}")
