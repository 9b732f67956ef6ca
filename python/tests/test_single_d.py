"""`h3`, `explain` and `skip_invalid`."""

from typing import Any, Callable

import numpy as np
import pytest

import eisenstein


def test_h3_is_that_of_pari(fixture_rows: Callable[[str], list[list[str]]]) -> None:
    rows = np.array(fixture_rows("cubic.tsv"), dtype=np.int64)
    d, h3 = rows[rows[:, 0] < 10**9, :2].T
    assert {1, 3, 9} <= set(h3)
    found = eisenstein.h3(d)
    assert (found.dtype, found.tolist()) == (np.int64, h3.tolist())
    assert eisenstein.h3([[5, 229], [1901, 37]]).tolist() == [[1, 3], [3, 1]]
    assert type(eisenstein.h3(229)) is int


def test_explain_is_the_commands(command_json: Callable[[str], Any]) -> None:
    expected = command_json("classify 7053 1901 13 --explain")
    assert eisenstein.explain([7053, 1901, 13]).tolist() == expected
    assert eisenstein.explain(7053) == expected[0]
    assert (expected[0]["delta"], len(expected[0]["polynomials_4d"])) == (-2, 3)


@pytest.mark.parametrize("name", ["residue", "is_eisenstein", "h3", "explain"])
def test_skipping_leaves_each_answer_beside_its_d(name: str) -> None:
    ask = getattr(eisenstein, name)
    numbers = [[37, 45, -3], [10**18 + 1, 229, 0]]
    for given in (numbers, np.array(numbers), np.array(numbers, order="F")):
        found = ask(given, skip_invalid=True)
        assert found.tolist() == [[ask(37), None, None], [None, ask(229), None]]
    assert ask(37, skip_invalid=True) == ask(37)
    assert ask(45, skip_invalid=True) is None
    assert ask(-3, skip_invalid=True) is None
    assert ask([4, 6], skip_invalid=True).count() == 0


def test_no_skipped_number_looks_eisenstein_without_its_mask() -> None:
    d = np.arange(200)
    expected = [37, 101, 141, 197]
    assert d[eisenstein.is_eisenstein(d, skip_invalid=True)].tolist() == expected
    assert d[np.asarray(eisenstein.residue(d, skip_invalid=True)) == 0].tolist() == expected
    assert d[eisenstein.residue(d, skip_invalid=True) == 0].tolist() == expected
