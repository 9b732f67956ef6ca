"""Every call of each release gives what it gave then.

In a record, `>>> ` begins an expression, and the next line describes its result as JSON. A dict
may gain keys, and a list of dicts or strings may gain entries. `…` stands for any value of a type.
"""

from __future__ import annotations

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import eisenstein

RELEASES = ["18ea9f9", "3bee8f7"]


def describe(value: object) -> object:
    if isinstance(value, np.ndarray):
        return {"dtype": str(value.dtype), "array": value.tolist()}
    if isinstance(value, dict):
        return {key: describe(entry) for key, entry in value.items()}
    return value


def outcome(expression: str, names: dict[str, Any]) -> object:
    try:
        return describe(eval(expression, names))
    except Exception as error:
        return {"raises": [kind.__name__ for kind in type(error).__mro__[:-3]]}


def keeps(old: object, new: Any) -> bool:
    if old == f"…{type(new).__name__}":
        return True
    if type(old) is not type(new):
        return False
    if isinstance(old, dict):
        return all(key in new and keeps(entry, new[key]) for key, entry in old.items())
    if isinstance(old, list):
        may_grow = bool(old) and all(isinstance(entry, (dict, str)) for entry in old)
        later = iter(new)
        return (may_grow or len(old) == len(new)) and all(
            any(keeps(entry, candidate) for candidate in later) for entry in old
        )
    if isinstance(old, float):
        # A sum may be taken in another order.
        return math.isclose(old, new, rel_tol=1e-9)
    return bool(old == new)


def namespace() -> dict[str, Any]:
    modules = {"eisenstein": eisenstein, "np": np, "pickle": pickle}
    return modules | {"Path": Path, "Fraction": Fraction, "Decimal": Decimal}


@pytest.mark.parametrize("release", RELEASES)
def test_every_call_gives_what_it_did(checkout: Path, release: str) -> None:
    record = checkout / "tests/released/recorded" / release / "python.txt"
    lines = record.read_text(encoding="utf-8").splitlines()
    assert lines
    names, breaks = namespace(), []
    for call, recorded in zip(lines[::2], lines[1::2]):
        now = outcome(call.removeprefix(">>> "), names)
        if not keeps(json.loads(recorded), now):
            breaks.append(f"{call}\nreleased: {recorded}\nnow: {now}")
    assert not breaks, "\n".join(breaks)


def test_additions_pass_and_changes_do_not() -> None:
    old = {"d": 37, "rows": [{"h": 1}], "pair": [0, 5], "gaps": [], "bytes": "…int"}
    same = old | {"bytes": 9}
    assert keeps(old, same | {"new": 1, "rows": [{"h": 1, "new": 2}, {"h": 3}]})
    changes: list[dict[str, Any]] = [
        {"d": 38},
        {"d": 37.0},
        {"rows": []},
        {"pair": [0, 1, 5]},
        {"gaps": [[0, 5]]},
        {"bytes": None},
    ]
    for change in changes:
        assert not keeps(old, same | change), change
