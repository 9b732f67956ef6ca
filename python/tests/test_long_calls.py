"""Ctrl-C, the GIL and progress. Each call here would take hours if it were not interrupted."""

import io
import os
import re
import signal
import sys
import threading

import numpy as np
import pytest

import eisenstein

pytestmark = pytest.mark.filterwarnings("ignore:this will compute for:RuntimeWarning")


class Screen(io.StringIO):
    """A standard error that presses Ctrl-C once it has shown a match for `cue`."""

    def __init__(self, cue, terminal=True):
        super().__init__()
        self.cue, self.terminal = cue, terminal

    def isatty(self):
        return self.terminal

    def write(self, text):
        written = super().write(text)
        if self.cue and re.search(self.cue, text):
            self.cue = None
            press_ctrl_c()
        return written


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def interrupt(call, after=None):
    """The timer is a Python thread, which can only run if `call` has released the GIL."""
    timer = threading.Timer(after or 60, press_ctrl_c)
    # On a busy machine the timer may go off even before the call.
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        timer.start()
        call()
    timer.cancel()


@pytest.mark.parametrize(
    "call",
    [
        lambda: eisenstein.count(1e13),
        lambda: eisenstein.nth(1e12),
        lambda: eisenstein.discriminants(1e15 - 1e9, 1e15, primes=True),
        lambda: eisenstein.residue(np.full(10**6, 10**18 - 11)),
        lambda: eisenstein.fields(1e13, h3=81),
        lambda: eisenstein.series(1e13, 1e12),
        lambda: eisenstein.table(1e13),
        lambda: eisenstein.fit(1e13),
    ],
)
def test_ctrl_c_ends_the_work_and_the_next_call_is_right(call):
    interrupt(call, after=0.2)
    assert eisenstein.count(1000) == 25
    for thread in threading.enumerate():
        if thread.name == "eisenstein":
            thread.join(60)
            assert not thread.is_alive()


def test_an_interrupted_run_keeps_its_blocks_and_resumes(monkeypatch):
    store = eisenstein.Store("s", method="infrastructure")
    # The bar shows the time left once blocks have been stored.
    monkeypatch.setattr(sys, "stderr", Screen(cue=r"\d left"))
    interrupt(lambda: store.run(1e12))
    [[start, stop]] = store.info()["coverage"]
    assert start == 0
    assert store.verify(sample=100)["sound"]
    beyond = stop + 2 * 10**6
    assert store.run(beyond)["eisenstein"] == eisenstein.count(beyond)


def test_ctrl_c_does_not_wait_for_a_slow_writer_but_the_next_call_does():
    store, may_finish, finished = eisenstein.Store("s"), threading.Event(), threading.Event()

    def slow_writer(session):
        press_ctrl_c()
        may_finish.wait(30)
        finished.set()

    interrupt(lambda: store._runner.call(slow_writer, {}, writes=True))
    assert not finished.is_set()
    threading.Timer(0.2, may_finish.set).start()
    assert eisenstein.Store("s").count(1000) == 25
    assert finished.is_set()


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_warning_of_the_engine_comes_during_the_call():
    with pytest.raises(RuntimeWarning, match="the disk is too small"):
        eisenstein.Store("s").run(10**15, residues=True)


@pytest.mark.parametrize(
    ("terminal", "notebook", "progress", "shown"),
    [
        (True, False, None, True),
        (False, True, None, True),
        (False, False, True, True),
        (False, False, None, False),
        (True, False, False, False),
    ],
)
def test_progress_shows_where_someone_is_watching(monkeypatch, terminal, notebook, progress, shown):
    screen = Screen("left", terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    if notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    store = eisenstein.Store("absent", method="infrastructure", threads=1)
    interrupt(lambda: store.count(1e13, progress=progress), after=None if shown else 0.7)
    if shown:
        assert "%|" in screen.getvalue()
        assert "computing, without storing" in screen.getvalue()
    else:
        assert screen.getvalue() == ""
