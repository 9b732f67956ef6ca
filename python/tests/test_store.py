"""Stores, shared with the command."""

import multiprocessing
import os
import pickle
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import eisenstein
from eisenstein import Store, StoreError


def test_the_module_and_the_command_read_each_others_stores(
    checkout, command_json, forbid_computing
):
    published = np.genfromtxt(checkout / "docs/data/counts.csv", delimiter=",", names=True)[:10]
    counts = Store("from-python").run(1e9)
    assert counts["eisenstein"] == published["eisenstein"][-1]
    assert command_json("count 1e9 --store from-python --stored-only") == counts

    command_json("run 1e9 --store from-command")
    forbid_computing()
    store = Store("from-command")
    assert store.count(1e9) == counts["eisenstein"]
    assert np.array_equal(store.series(1e9, 1e8)["eisenstein"], published["eisenstein"])
    assert store.info()["digest"] == Store("from-python").info()["digest"]


def test_every_query_reads_the_store(forbid_computing):
    d = eisenstein.fields(10**5)["d"]
    questions = [
        lambda source: source.count(123, 9_876_543, primes=True),
        lambda source: source.nth(100_000),
        lambda source: source.discriminants(999_000, 1_001_000).tolist(),
        lambda source: source.is_eisenstein(d).tolist(),
        lambda source: source.is_eisenstein(5),
        lambda source: source.series(2e7, 1e7, cubic=True)["cubic_fields_4d"].tolist(),
        lambda source: source.table(2e7)["split"].tolist(),
        lambda source: source.fit(2e7)["bins"],
    ]
    expected = [ask(eisenstein) for ask in questions]
    residues = eisenstein.residue(d)
    Store("s", method="cubic").run(2e7)
    Store("s").run(1e6, residues=True)
    forbid_computing()
    assert [ask(Store("s")) for ask in questions] == expected
    assert np.array_equal(Store("s").residue(d), residues)


def test_queries_compute_what_is_missing_and_write_nothing():
    store = Store("s")
    assert store.count(1000) == 25
    assert not Path("s").exists()
    with pytest.raises(FileNotFoundError, match=r"run\(\) makes one"):
        store.info()
    store.run(1e6)
    assert store.count(3e6) == eisenstein.count(3e6)
    assert store.info()["coverage"] == [[0, 10**6]]


def test_stored_only_refuses_to_compute() -> None:
    store = Store("s", stored_only=True)
    assert store.run(1e6)["eisenstein"] == store.count(1e6) == 31044
    assert store.is_eisenstein(37)
    for ask in (store.count, store.discriminants, store.is_eisenstein, store.nth):
        with pytest.raises(StoreError, match="lacks"):
            ask(2_000_005)
    assert store.count(2e6, stored_only=False) == eisenstein.count(2e6)
    with pytest.raises(StoreError, match="no store holds"):
        eisenstein.count(100, stored_only=True)


def test_an_open_store_sees_what_another_process_adds(command_json, forbid_computing):
    store = Store("s")
    store.run(1e6)
    counts = command_json("run 3e6 --store s")
    forbid_computing()
    assert store.count(3e6) == counts["eisenstein"]


def test_reports_are_those_of_the_command(command_json):
    store, flag = Store("s"), f"--store {Path.cwd() / 's'}"
    assert store.run(2e6, residues=True) == command_json("run 2e6 --residues --store other")
    store.run(5e6, 6e6)
    assert store.info() == command_json(f"info {flag}")
    assert store.verify(sample=50, seed=3) == command_json(f"verify --sample 50 --seed 3 {flag}")
    assert store.verify(sample=5, repair=True) == command_json(f"verify --sample 5 --repair {flag}")


def test_keywords_choose_the_method():
    store = Store("s", method="infrastructure", threads=1)
    store.run(1e6)
    store.run(1e6, 3e6, method="cubic")
    made = {origin["method"]: origin["blocks"] for origin in store.info()["provenance"]}
    assert made == {"infrastructure": 1, "cubic": 2}


def test_damage_is_named_and_repaired():
    expected = Store("s").run(3e6)["eisenstein"]
    verdicts = max(Path("s").glob("*/*.sst"), key=lambda file: file.stat().st_size)
    with verdicts.open("r+b") as file:
        file.write(bytes(1000))
    store = Store("s")
    with pytest.raises(StoreError, match=r"is damaged.*verify\(repair=True\)"):
        store.discriminants(3e6)
    assert not store.verify(sample=5)["sound"]
    assert store.verify(sample=5, repair=True)["sound"]
    assert len(store.discriminants(3e6)) == expected


def test_a_store_of_the_first_format_opens(checkout):
    shutil.copytree(checkout / "tests/fixtures/store-format-1", "old")
    assert Store("old").verify(sample=50)["sound"]


def test_another_folder_is_left_alone():
    Path("notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="is not a store"):
        Store(".").run(100)
    assert os.listdir() == ["notes.txt"]


def test_a_second_writer_is_refused(native):
    store = Store("s")
    with subprocess.Popen([native, "run", "1e12", "--store", "s"], stderr=subprocess.PIPE) as run:
        try:
            # The command names its method once it holds the lock.
            next(line for line in run.stderr if b"method" in line)
            with pytest.raises(StoreError, match="is in use") as refusal:
                store.run(100)
        finally:
            run.kill()
    assert "--store" not in str(refusal.value)


def test_a_store_stays_the_same_in_another_directory_or_pickled(monkeypatch):
    store = Store(Path("s"))
    store.run(100)
    monkeypatch.chdir("s")
    assert store.info() == pickle.loads(pickle.dumps(store)).info()


def test_threads_share_a_store():
    store, ends = Store("s"), range(10**5, 3 * 10**6, 10**5)
    store.run(2e6)
    with ThreadPoolExecutor(4) as pool:
        assert (
            list(pool.map(store.count, ends))
            == store.series(ends[-1], 10**5)["eisenstein"].tolist()
        )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_query_but_is_told_not_to_write():
    store = Store("s")
    expected = store.run(1e6)["eisenstein"]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(store.count, [1e6]).get(30) == expected
        assert pool.apply_async(eisenstein.count, [1e6]).get(30) == expected
        with pytest.raises(RuntimeError, match="spawn") as refusal:
            pool.apply_async(store.run, [2e6]).get(30)
        advice = re.search(r"subprocess\.run\(.*?\)", str(refusal.value))[0].replace("1e9", "2e6")
        pool.apply_async(exec, [f"import subprocess, sys; {advice}", {}]).get(30)
    assert Store("DIR").info()["coverage"] == [[0, 2 * 10**6]]


def test_a_counts_only_store_answers_alike_and_gets_its_bits_later(tmp_path):
    store = eisenstein.Store(tmp_path / "small")
    store.run(3e6, counts_only=True)
    info = store.info()
    assert (info["format"], info["bits"]) == (2, [])
    assert store.count(2_345_678) == eisenstein.count(2_345_678)
    audit = store.verify(sample=1000)
    assert (audit["sound"], audit["without_bits"], audit["recomputed_blocks"]) == (True, 3, 1)
    store.run(3e6)
    assert (store.info()["format"], store.info()["digest"]) == (1, info["digest"])


def test_a_store_in_a_folder_named_tilde_is_still_found(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    Store("./~/old.db").run(1e6)
    assert Store("~/old.db").info()["blocks"] == 1
    Store("~/new.db").run(1e6)
    assert [path.name for path in (tmp_path / "home").iterdir()] == ["new.db"]
