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
    return _within_limits(_exact(value, name), name)


def floor(value: Any, name: str) -> int:
    """The greatest integer up to the real `value`, from 0 to 2**64 − 1."""
    number = _truncated(value, name, "a real number")
    if number is None:
        raise ValueError(f"{name} must be a finite number, not {value}")
    return _within_limits(-1 if number == 0 and is_real(value) and value < 0 else number, name)


def _within_limits(number: int, name: str) -> int:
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


def whole_array(values: Any, negative_as_zero: bool = False) -> NDArray[np.uint64]:
    """One d, or an array or iterable of them, as an array of the same shape."""
    import numpy as np

    array = as_array(values, "d")
    _native.require_memory(array.size, _BYTES_PER_D)
    exact = trusted_places(array)
    if array.dtype.kind == "f":
        exact = exact & (array == np.floor(array))
    if exact.all():
        return array.astype(np.uint64, copy=False)

    def check(index: int, value: Any) -> int:
        name = f"d at index {index}" if array.ndim else "d"
        return 0 if negative_as_zero and _exact(value, name) < 0 else whole(value, name)

    checked = (check(index, value) for index, value in enumerate(array.flat))
    return np.fromiter(checked, np.uint64, array.size).reshape(array.shape)


def trusted_places(array: NDArray[Any]) -> NDArray[np.bool_]:
    """Where it holds a machine number that is neither negative nor too large for its type."""
    import numpy as np

    if array.dtype.kind in "iu":
        return array >= 0
    if array.dtype.kind == "f":
        return np.asarray((array >= 0) & (array < 2 ** _bits(array)))
    return np.zeros(array.shape, dtype=bool)


def as_array(values: Any, name: str) -> NDArray[Any]:
    """The numbers as they are, none rounded to suit another."""
    import numpy as np

    # To make room for a NaN, pandas would hand numpy floats in place of its integers.
    if hasattr(values, "isna") and (missing := np.flatnonzero(np.asarray(values.isna()))).size:
        raise ValueError(f"{name} at index {missing[0]} is missing (NA); pass {name}.dropna()")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; pass {name}.compressed()")
    if hasattr(values, "__array__"):
        return np.asarray(values)
    if not is_collection(values):
        return np.fromiter([values], object, 1).reshape(())
    if isinstance(values, range):
        _native.require_memory((values.stop - values.start) / values.step, _BYTES_PER_D)
    items = list(values)
    if set(map(type, items)) == {int} and min(items) >= 0 and max(items) < 2**64:
        return np.array(items, dtype=np.uint64)
    # Left to choose a type, numpy would round large integers that stand beside a float.
    if items and is_collection(items[0]):
        return np.stack([as_array(row, name).astype(object) for row in items])
    return np.fromiter(items, object, len(items))


def is_collection(value: Any) -> bool:
    if isinstance(value, (numbers.Number, str, bytes, bytearray, Mapping)):
        return False
    # The class does not tell: Sage's vectors have no `__iter__`, and cypari2's integers have one.
    try:
        iter(value)
    except TypeError:
        return False
    return True


def _exact(value: Any, name: str) -> int:
    number = _truncated(value, name, "an integer")
    if number is None or (is_real(value) and number != value):
        raise ValueError(f"{name} must be a whole number, not {value}")
    return number


def _truncated(value: Any, name: str, kind: str) -> int | None:
    """`value` without its fraction, unless it is infinite or NaN."""
    if isinstance(value, bool):
        raise WrongType(f"{name} must be {kind}, not {value}")
    try:
        return operator.index(value)
    except TypeError:
        pass
    if not is_real(value):
        raise WrongType(f"{name} must be {kind}, not {type(value).__name__}")
    try:
        # Unlike `math.floor`, this never goes by way of a float.
        number = int(value)
    except (ArithmeticError, TypeError, ValueError):
        return None
    if not isinstance(value, numbers.Rational) and number >= 2 ** _bits(value):
        raise ValueError(
            f"{name} is a {type(value).__name__} of 2**{_bits(value)} or more, which may have "
            "been rounded; pass an integer"
        )
    return number


def is_real(value: Any) -> bool:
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
