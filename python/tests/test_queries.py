"""Each query, against outside data and against the command."""

import numpy as np
import pandas as pd
import pytest

import eisenstein


@pytest.mark.parametrize(("name", "primes"), [("A108160", False), ("A130229", True)])
def test_the_sequences_are_those_of_the_oeis(oeis, name, primes):
    terms = oeis[name]
    found = eisenstein.discriminants(terms[-1], primes=primes)
    assert found.dtype == np.int64
    assert found.tolist() == terms
    assert eisenstein.discriminants(terms[3], terms[8], primes).tolist() == terms[3:9]
    assert eisenstein.count(terms[-1], primes=primes) == len(terms)
    assert eisenstein.count(start=terms[3], stop=terms[8], primes=primes) == 6
    assert eisenstein.count(stop=terms[3] - 1, primes=primes) == 3
    assert eisenstein.nth(len(terms), primes) == terms[-1]


def test_residues_are_those_that_pari_confirms(fixture_rows):
    d, residues = np.array([row[:2] for row in fixture_rows("residues.tsv")], dtype=np.int64).T
    assert eisenstein.residue(d).tolist() == residues.tolist()
    assert eisenstein.is_eisenstein(d).tolist() == (residues == 0).tolist()


def test_a_long_array_keeps_its_order():
    fields = eisenstein.fields(10**6, residues=True)
    order = np.random.default_rng(1).integers(len(fields["d"]), size=60_000)
    assert np.array_equal(eisenstein.residue(fields["d"][order]), fields["residue"][order])


def test_one_d_gives_a_plain_value_and_an_array_its_shape():
    assert eisenstein.is_eisenstein(37) is True
    assert eisenstein.is_eisenstein(np.int32(5)) is False
    assert type(eisenstein.residue(13)) is int
    square = np.array([[5, 13], [37, 101]])
    assert eisenstein.residue(square.T).tolist() == [[1, 0], [2, 0]]
    assert eisenstein.residue([37]).shape == (1,)
    assert eisenstein.is_eisenstein([]).dtype == bool
    assert eisenstein.discriminants(36).shape == (0,)


def test_an_array_is_the_callers_to_change():
    terms = eisenstein.discriminants(200)[1:]
    terms -= 1
    assert eisenstein.discriminants(200).tolist() == [37, 101, 141, 197]
    assert terms.tolist() == [100, 140, 196]


@pytest.mark.parametrize(
    ("keywords", "keep"),
    [
        ({"primes": True}, "prime"),
        ({"h3": 3}, "h3 == 3"),
        ({"min_h3": 3, "split": True}, "h3 >= 3 and split"),
        ({"split": False, "eisenstein": True}, "eisenstein and not split"),
        ({"eisenstein": False}, "not eisenstein"),
        ({"h3": 81}, "h3 == 81"),
    ],
)
def test_filters_select_rows_of_fields(keywords, keep):
    expected = pd.DataFrame(eisenstein.fields(10**6)).query(keep).reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.DataFrame(eisenstein.fields(10**6, **keywords)), expected)


@pytest.mark.parametrize(
    ("line", "ask"),
    [
        ("fields 1000 40000", lambda: eisenstein.fields(1000, 40000)),
        ("fields 4000 --residues", lambda: eisenstein.fields(4000, residues=True)),
        ("series 1e6 --step 3e5", lambda: eisenstein.series(1e6, 3e5)),
        ("series 1e6 --step 1e5 --theta", lambda: eisenstein.series(1e6, 1e5, theta=True)),
        ("series 1e6 --step 1e5 --predicted", lambda: eisenstein.series(1e6, 1e5, predicted=True)),
        (
            "series 1e6 --per-decade 2 --cubic --theta --predicted",
            lambda: eisenstein.series(1e6, per_decade=2, cubic=True, theta=True, predicted=True),
        ),
        ("table 100 1e6", lambda: eisenstein.table(100, 1e6)),
    ],
)
def test_pandas_gets_the_rows_of_the_command(command_json, line, ask):
    rows = command_json(line)
    expected = pd.DataFrame(rows["rows"] if isinstance(rows, dict) else rows)
    found = pd.DataFrame(ask())
    assert list(found) == list(expected)
    assert found.to_dict("list") == expected.to_dict("list")


def test_fits_and_constants_are_those_of_the_command(command_json):
    assert eisenstein.constants() == command_json("constants")
    assert eisenstein.fit(2e7) == command_json("fit 2e7")
    assert eisenstein.fit(1e6, 2e7, bin_width=1e6) == command_json("fit 1e6 2e7 --bin-width 1e6")


def test_a_fit_warns_of_what_it_leaves_out():
    with pytest.warns(RuntimeWarning, match="method='cubic'"):
        assert not eisenstein.fit(2e7, method="infrastructure")["cubic"]
