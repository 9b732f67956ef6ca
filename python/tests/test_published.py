"""The keyword `published`, and the table in the wheel."""

import pytest

import eisenstein


def test_the_wheel_holds_our_table(checkout):
    ours = (checkout / "docs/data/counts.csv").read_bytes()
    assert eisenstein.published_counts().read_bytes() == ours


def test_answers_start_from_the_table_and_say_so(command_json):
    table = {"published": eisenstein.published_counts()}
    xs = [99_000_001, 5, 100_000_037]
    with pytest.warns(RuntimeWarning, match="on trust"):
        assert eisenstein.count(1e12, **table) == 33_529_417_298
    with pytest.warns(RuntimeWarning, match="on trust"):
        assert eisenstein.count(xs, **table).tolist() == eisenstein.count(xs).tolist()
    with pytest.warns(RuntimeWarning, match="on trust"):
        assert eisenstein.nth(3_259_669, **table) == eisenstein.discriminants(1e8, 1.1e8)[0]
    with pytest.warns(RuntimeWarning, match="on trust"):
        assert eisenstein.series(1e11, 1e10, **table)["eisenstein"][-1] == 3_341_492_181
    with pytest.warns(RuntimeWarning, match="on trust|left out"):
        fits = eisenstein.fit(1e10, 1e12, **table)
    assert fits == command_json(f"fit 1e10 1e12 --published {table['published']}")


def test_what_the_table_lacks_and_a_missing_file_are_refused():
    with pytest.raises(ValueError, match="theta_chi"):
        eisenstein.series(1e9, 1e8, theta=True, published=eisenstein.published_counts())
    with pytest.raises(ValueError, match=r"cannot use none\.csv"):
        eisenstein.count(100, published="none.csv")
