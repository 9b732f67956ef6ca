"""Numbers are read exactly, or refused with the cause."""

import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import eisenstein

# Squarefree and 5 mod 8, and no float holds it.
HUGE_D = 10**18 - 11


class Indexable:
    """An integer only through `__index__`, like Sage's."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


class Subscriptable:
    """A collection only through `__getitem__`, like Sage's vectors."""

    def __getitem__(self, index):
        return [5, 13, 21][index]


@pytest.mark.parametrize(
    "kind", [int, float, np.int16, np.uint64, np.float32, np.float64, Fraction, Decimal, Indexable]
)
def test_any_type_of_whole_number_works(kind):
    assert eisenstein.count(kind(100), kind(1000), threads=kind(1)) == 24
    assert eisenstein.nth(kind(2)) == 101
    assert eisenstein.residue(kind(13)) == 2
    assert eisenstein.residue([kind(5), kind(13), kind(37)]).tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    "values",
    [
        (5, 13, 21),
        range(5, 22, 8),
        iter([5, 13, 21]),
        Subscriptable(),
        np.array([5, 13, 21], dtype=">i4"),
        np.array([21.0, 0, 13, 0, 5])[::-2],
        np.array([5, 13.0, Indexable(21)], dtype=object),
        pd.Series([5, 13, 21], dtype="Int64"),
    ],
)
def test_any_collection_works(values):
    assert eisenstein.residue(values).tolist() == [1, 2, 1]


def test_a_large_integer_is_not_rounded_by_its_neighbours():
    expected = [1, eisenstein.residue(HUGE_D)]
    assert eisenstein.residue([5.0, HUGE_D]).tolist() == expected
    assert eisenstein.residue([np.array([5.0]), [HUGE_D]]).ravel().tolist() == expected
    assert eisenstein.residue([np.uint64(5), np.int64(HUGE_D)]).tolist() == expected


@pytest.mark.parametrize(("kind", "bits"), [(np.float64, 53), (np.float32, 24), (np.float16, 11)])
def test_a_float_is_trusted_only_while_it_holds_every_integer(kind, bits):
    below = 2**bits - 3
    expected = eisenstein.residue(below)
    assert eisenstein.residue(kind(below)) == expected
    assert eisenstein.residue(np.array([below], dtype=kind)) == [expected]
    for refused in (kind(2**bits), np.array([5, 2**bits], dtype=kind)):
        with pytest.raises(ValueError, match=rf"2\*\*{bits} or more"):
            eisenstein.residue(refused)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("count()", "stop is missing"),
        ("count(-1)", "stop must not be negative"),
        ("count(-0.5, 10)", "start must not be negative"),
        ("count(5.8, 5.2)", "starts at 5.8, after its end 5.2"),
        ("count(5 + Fraction(1, 10**30), 5)", "after its end 5"),
        ("count(6, 6 - Fraction(1, 10**30))", "starts at 6, after"),
        ("count(Indexable(6), Indexable(5))", "starts at 6, after its end 5"),
        ("count(np.float32(2**24))", "2**24 or more"),
        ("count(np.float32([5, 2**24]))", "x at index 1 is a float32 of 2**24 or more"),
        ("count(np.array([5, -0.5]))", "x at index 1 must not be negative"),
        ("count(np.array([5, np.nan]))", "x at index 1 must be a finite number"),
        ("count(pd.Series([5, None]))", "x at index 1 is missing (NA)"),
        ("count([5, 10**15 + 1])", "limit of 10^15"),
        ("count(10, [20, 9.5])", "starts at 10, after its end 9.5"),
        ("count([1, 2], 10)", "start must be a real number, not list"),
        ("classes(100, mod=0)", "from 1 to 10^6, not 0"),
        ("classes(100, mod=10**6 + 1)", "from 1 to 10^6, not 1000001"),
        ("classes(100, mod=7.5)", "mod must be a whole number"),
        ("residue(37.5)", "d must be a whole number, not 37.5"),
        ("count(float('nan'))", "finite number, not nan"),
        ("count(float('inf'))", "finite number, not inf"),
        ("count('1e9')", "stop must be a real number, not str"),
        ("count(3j)", "stop must be a real number, not complex"),
        ("count(1000, True)", "stop must be a real number, not True"),
        ("count(5, 1000, 8)", "primes must be True or False"),
        ("count(10, 5)", "starts at 10, after its end 5"),
        ("count(10**15 + 1)", "limit of 10^15"),
        ("count(10**5000)", "stop is too large"),
        ("count(10, backend='gpu')", "backend must be 'auto', 'cpu' or 'cuda', not 'gpu'"),
        ("count(10, method='fast')", "method must be"),
        ("count(10, threads=0)", "threads must be from 1 to 4096"),
        ("count(10, threads=4097)", "threads must be from 1 to 4096"),
        ("count(10, thread=1)", "unexpected keyword argument 'thread'"),
        ("nth(0)", "the first is term 1"),
        ("residue(7)", "7 is not 5 mod 8"),
        ("residue(1e17)", "2**53 or more"),
        ("residue(10**18 + 5)", "limit of 10^18"),
        ("residue('37')", "d must be an integer, not str"),
        ("residue(b'%')", "d must be an integer, not bytes"),
        ("is_eisenstein([5, 45])", "at index 1: 45 is not squarefree"),
        ("residue([5, -3])", "d at index 1 must not be negative"),
        ("residue(np.array([5, -3]))", "d at index 1 must not be negative"),
        ("residue(np.array([5, 13.5]))", "d at index 1 must be a whole number"),
        ("residue(np.array([5, np.nan]))", "d at index 1 must be a whole number"),
        ("residue(np.array([5 + 1j]))", "must be an integer, not complex128"),
        ("residue([5, None])", "d at index 1 must be an integer, not NoneType"),
        ("residue([5, 2**64 + 5])", "d at index 1 is too large"),
        ("residue(np.ma.array([5, 13], mask=[0, 1]))", "masked"),
        ("residue(pd.Series([HUGE_D, None], dtype='Int64'))", "d at index 1 is missing (NA)"),
        ("residue(pd.array([5, 13, None]), skip_invalid=True)", "d at index 2 is missing (NA)"),
        ("residue([4, 10**18 + 5], skip_invalid=True)", "at index 1: "),
        ("residue([5, -1.5], skip_invalid=True)", "d at index 1 must be a whole number"),
        ("residue(5, skip_invalid='yes')", "skip_invalid must be True or False"),
        ("count(5, skip_invalid=True)", "unexpected keyword argument 'skip_invalid'"),
        ("count(5, stored_only='yes')", "stored_only must be True or False"),
        ("h3([5, 45])", "at index 1: 45 is not squarefree"),
        ("h3([5, HUGE_D])", "limit of 10^14"),
        ("explain(5, stored_only=True)", "no store holds the cubic fields"),
        ("fields(100, h3=2)", "power of 3"),
        ("series(100)", "either step or per_decade"),
        ("series(100, 10, per_decade=1)", "either step or per_decade"),
        ("series(100, 0)", "step must be from 1"),
        ("fit(100)", "too short"),
        ("Store('')", "not the name of a folder"),
        ("Store('s', backend='gpu')", "backend must be"),
        ("Store('s').verify(sample=5, full=True)", "either sample or full"),
    ],
)
def test_bad_input_raises_value_error_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=re.escape(cause)) as refusal:
        eval(f"eisenstein.{call}")
    assert "--" not in str(refusal.value)


def test_a_wrong_type_is_a_type_error_too():
    with pytest.raises(TypeError):
        eisenstein.count("1e9")


@pytest.mark.parametrize(
    "call",
    [
        "discriminants(10**15)",
        "discriminants(10**15, primes=True)",
        "fields(10**15)",
        "fields(10**15, h3=9)",
        "series(10**15, 1)",
        "count(np.broadcast_to(5, 10**14))",
        "residue(range(5, 10**15, 8))",
        "residue(np.broadcast_to(5, 10**14))",
    ],
)
def test_an_array_too_large_is_refused_before_any_work(call, forbid_computing):
    forbid_computing()
    with pytest.raises(MemoryError, match="GB of memory"):
        eval(f"eisenstein.{call}")


def test_a_rare_kind_of_field_is_not_too_large(forbid_computing):
    forbid_computing()
    with pytest.raises(ValueError, match="EISENSTEIN_SIMD"):
        eisenstein.fields(10**13, min_h3=81)


def test_a_limit_on_the_address_space_raises_too(python):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
try:
    eisenstein.discriminants(5e9)
except MemoryError as error:
    print(error)
"""
    assert "needs about 1.35 GB" in python(code)
