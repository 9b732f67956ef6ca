"""The caller's numbers, read exactly or refused."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, Union

from . import _native

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Number = Union[SupportsIndex, SupportsFloat]

# The bits of a float's significand. From 2**53 on, neighbouring integers round to one float.
_FLOAT_BITS = 53

# The bytes that one d of an array takes at most: itself, its copies, and the answer.
_BYTES_PER_D = 33


class WrongType(TypeError, ValueError):
    """Bad input is a ValueError throughout, and Python users expect a TypeError for this kind."""


def whole(value: Any, name: str) -> int:
    """`value` as an integer from 0 to 2**64 − 1."""
    number = _exact(value, name)
    if number < 0:
        raise ValueError(f"{name} must not be negative")
    if number >= 2**64:
        raise ValueError(f"{name} is too large: ranges end at 10**15, and single d at 10**18")
    return number


def whole_or_none(value: Any, name: str) -> int | None:
    return None if value is None else whole(value, name)


def flag(value: Any, name: str) -> bool:
    """Refuses what is merely truthy, such as a number meant for another parameter."""
    if value not in (False, True):
        raise WrongType(f"{name} must be True or False, not {value!r}")
    return bool(value)


def ends(start: Number | None, stop: Number | None) -> tuple[int, int]:
    """The range meant by the arguments `[start,] stop`."""
    if stop is None:
        start, stop = None, start
    if stop is None:
        raise WrongType("stop is missing: give the end of the range, such as 10**9")
    return (0 if start is None else whole(start, "start")), whole(stop, "stop")


def whole_array(values: Any, negative_as_zero: bool = False) -> NDArray[np.uint64]:
    """One d, or an array or iterable of them, as an array of the same shape."""
    import numpy as np

    array = _as_array(values)
    _native.require_memory(array.size, _BYTES_PER_D)
    kind = array.dtype.kind
    if kind in "iu":
        exact = array >= 0
    elif kind == "f":
        exact = (array >= 0) & (array < 2 ** _bits(array)) & (array == np.floor(array))
    else:
        exact = np.zeros(array.shape, dtype=bool)
    if exact.all():
        return array.astype(np.uint64, copy=False)

    def check(index: int, value: Any) -> int:
        name = f"d at index {index}" if array.ndim else "d"
        return 0 if negative_as_zero and _exact(value, name) < 0 else whole(value, name)

    checked = (check(index, value) for index, value in enumerate(array.flat))
    return np.fromiter(checked, np.uint64, array.size).reshape(array.shape)


def _as_array(values: Any) -> NDArray[Any]:
    import numpy as np

    # To make room for a NaN, pandas would hand numpy floats in place of its integers.
    if hasattr(values, "isna") and (missing := np.flatnonzero(np.asarray(values.isna()))).size:
        raise ValueError(f"d at index {missing[0]} is missing (NA); pass d.dropna()")
    if np.ma.is_masked(values):
        raise ValueError("d has masked entries; pass d.compressed()")
    if hasattr(values, "__array__"):
        return np.asarray(values)
    if not _is_collection(values):
        return np.fromiter([values], object, 1).reshape(())
    if isinstance(values, range):
        _native.require_memory((values.stop - values.start) / values.step, _BYTES_PER_D)
    items = list(values)
    if set(map(type, items)) == {int} and min(items) >= 0 and max(items) < 2**64:
        return np.array(items, dtype=np.uint64)
    # Left to choose a type, numpy would round large integers that stand beside a float.
    if items and _is_collection(items[0]):
        return np.stack([_as_array(row).astype(object) for row in items])
    return np.fromiter(items, object, len(items))


def _is_collection(value: Any) -> bool:
    if isinstance(value, (numbers.Number, str, bytes, bytearray, Mapping)):
        return False
    # The class does not tell: Sage's vectors have no `__iter__`, and cypari2's integers have one.
    try:
        iter(value)
    except TypeError:
        return False
    return True


def _exact(value: Any, name: str) -> int:
    if isinstance(value, bool):
        raise WrongType(f"{name} must be an integer, not {value}")
    try:
        return operator.index(value)
    except TypeError:
        pass
    if not _is_real(value):
        raise WrongType(f"{name} must be an integer, not {type(value).__name__}")
    try:
        number = int(value)
    except (ArithmeticError, TypeError, ValueError):
        number = None
    if number is None or number != value:
        raise ValueError(f"{name} must be a whole number, not {value}")
    if not isinstance(value, numbers.Rational) and number >= 2 ** _bits(value):
        raise ValueError(
            f"{name} is a {type(value).__name__} of 2**{_bits(value)} or more, which may have "
            "been rounded; pass an integer"
        )
    return number


def _is_real(value: Any) -> bool:
    # A Decimal is registered only as a Number.
    if isinstance(value, numbers.Complex):
        return isinstance(value, numbers.Real)
    return isinstance(value, numbers.Number)


def _bits(value: Any) -> int:
    """The bits up to which a float is trusted: fewer for numpy's narrow floats and Sage's."""
    if hasattr(value, "dtype"):
        import numpy as np

        return min(_FLOAT_BITS, int(np.finfo(value.dtype).nmant) + 1)
    if hasattr(value, "prec"):
        return min(_FLOAT_BITS, int(value.prec()))
    return _FLOAT_BITS
