"""The ends of a range may be real, and `count` takes many at once."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import eisenstein

TINY = Fraction(1, 10**30)


@pytest.mark.parametrize(
    ("below", "above"),
    [
        (math.nextafter(37, 0), math.nextafter(37, 99)),
        (37 - TINY, 37 + TINY),
        (Decimal("36." + "9" * 40), Decimal("37." + "0" * 40 + "1")),
        *(
            (np.nextafter(kind(37), kind(0)), np.nextafter(kind(37), kind(99)))
            for kind in (np.float16, np.float32, np.float64, np.longdouble)
        ),
    ],
)
def test_the_nearest_neighbours_of_a_d_are_told_from_it(below: float, above: float) -> None:
    assert [eisenstein.count(below), eisenstein.count(above)] == [0, 1]
    assert [eisenstein.count(below, 100), eisenstein.count(above, 100)] == [1, 0]
    assert eisenstein.count(below, above) == 1
    assert [eisenstein.count(below, below), eisenstein.count(above, above)] == [0, 0]
    for both in ([above, below], np.array([above, below])):
        assert eisenstein.count(both).tolist() == [1, 0]
    assert eisenstein.count(above, [above, 101]).tolist() == [0, 1]


def test_every_call_answers_as_for_the_integers_within() -> None:
    store = eisenstein.Store("store")
    assert store.run(2**0.5, 10**4.5) == store.run(2, 31622)
    for call in (eisenstein.discriminants, eisenstein.fields, eisenstein.table):
        np.testing.assert_equal(call(37.5, 1900.5), call(38, 1900))
    np.testing.assert_equal(store.classes(37.5, 1900.5, mod=7), store.classes(38, 1900, mod=7))
    assert eisenstein.series(99.9, 1)["x"][-1] == 99
    fit = eisenstein.fit(0.5, 1e7 + 1.5, method="cubic")
    assert (fit["start"], fit["stop"]) == (1, 10**7 + 1)


def test_an_array_of_x_is_counted_in_any_order_and_shape() -> None:
    store = eisenstein.Store("store")
    store.run(1e6, 2e6)
    store.run(2e6, 3e6, counts_only=True)
    rng = np.random.default_rng(26)
    x = rng.permutation([*np.logspace(0, 6.6, 300), *rng.integers(4e6, size=96), 0, 37, 37, 2e6])
    for primes in (False, True):
        terms = eisenstein.discriminants(4e6, primes=primes)
        expected = np.searchsorted(terms, x, side="right")
        for count in (eisenstein.count, store.count):
            found = count(x.reshape(20, 20).T, primes=primes)
            assert found.dtype == np.int64
            assert found.tolist() == expected.reshape(20, 20).T.tolist()
    assert eisenstein.count(101, (1000, 101, 140.5)).tolist() == [24, 1, 1]
    assert eisenstein.count(stop=iter([200])).tolist() == [4]
    assert eisenstein.count([]).shape == (0,)
    assert type(eisenstein.count(np.float64(200.5))) is int


def test_an_array_of_x_takes_one_pass() -> None:
    store = eisenstein.Store("store", stored_only=True)
    store.run(1e6)
    with pytest.raises(eisenstein.StoreError, match=r"lacks \[1000000, 3000000\]"):
        store.count([2e6, 5e5, 3e6, 1.5e6])
