"""`classes`, against the command and against `fields`."""

from pathlib import Path
from typing import Any, Callable

import pandas as pd
import pytest

import eisenstein


def test_the_rows_are_those_of_fields_by_class() -> None:
    store = eisenstein.Store("store")
    store.run(1e6, 2e6)
    fields = pd.DataFrame(eisenstein.fields(5e5, 2.5e6))
    fields = fields.assign(squarefree=1, both=fields.prime & fields.eisenstein)
    expected = fields.groupby(fields.d % 36)[["squarefree", "eisenstein", "prime", "both"]].sum()
    found = pd.DataFrame(store.classes(5e5, 2.5e6, mod=36))
    assert found.to_numpy().tolist() == expected.reset_index().to_numpy().tolist()


def test_the_prediction_and_the_plot_are_the_commands(command_json: Callable[[str], Any]) -> None:
    found = eisenstein.classes(1e6, mod=7, predicted=True, plot=Path("module.svg"))
    expected = command_json("classes 1e6 --mod 7 --predicted --plot command.svg")
    assert pd.DataFrame(found).to_dict("records") == expected
    assert Path("module.svg").read_bytes() == Path("command.svg").read_bytes()


def test_an_empty_table_keeps_its_columns() -> None:
    empty, full = (eisenstein.classes(stop, mod=7, predicted=True) for stop in (4, 100))
    assert [(name, column.dtype, column.size) for name, column in empty.items()] == [
        (name, column.dtype, 0) for name, column in full.items()
    ]


def test_a_plot_that_cannot_be_saved_is_refused_before_any_work(
    forbid_computing: Callable[[], None],
) -> None:
    forbid_computing()
    with pytest.raises(FileNotFoundError):
        eisenstein.classes(1e9, mod=7, plot="absent/plot.svg")
    Path("old.svg").write_text("old")
    for name in ("old.svg", "new.svg"):
        with pytest.raises(ValueError, match="modulus"):
            eisenstein.classes(1e9, mod=0, plot=name)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.svg": "old"}


def test_series_and_fits_by_class_equal_the_commands(command_json):
    series = eisenstein.series(3e6, 1e6, start=5e5, mod=7, predicted=True)
    rows = command_json("series 5e5 3e6 --step 1e6 --mod 7 --predicted")
    assert {name: column.tolist() for name, column in series.items()} == {
        name: [row[name] for row in rows] for name in rows[0]
    }
    assert eisenstein.fit(1e6, 2e7, mod=9) == command_json("fit 1e6 2e7 --mod 9")
    with pytest.raises(ValueError, match="no columns for cubic fields"):
        eisenstein.series(1e6, 1e6, mod=7, theta=True)
    with pytest.raises(ValueError, match="cannot give class"):
        eisenstein.fit(1e12, mod=7, published=eisenstein.published_counts())


def test_a_store_reports_on_a_range_and_describes_and_checks_one(command_json):
    store = eisenstein.Store("eisenstein.db", method="cubic")
    store.run(2e7)
    page = store.report(5e6, 2e7, out="mine")
    command_json("report 5e6 2e7 --out theirs")
    assert page.read_bytes() == (page.parents[1] / "theirs/index.html").read_bytes()
    assert store.info(2e6, 5e6)["digest"] == command_json("info 2e6 5e6")["digest"]
    assert store.info(3e6)["blocks"] == 3
    audit = store.verify(19e6, 21e6, sample=10)
    assert (audit["blocks"], audit["gaps"]) == (1, [[20_000_000, 21_000_000]])
    with pytest.raises(OSError, match=r"index\.html"):
        store.report(1e15, out=page)
