"""Showing what the engine reports during a call."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

    from ._native import News

# A call that ends within this many seconds shows nothing.
_DELAY = 0.5

_LOOK = "{percentage:5.1f}%|{bar}| {elapsed} gone, {remaining} left"


def someone_is_watching() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    stream = sys.stderr
    in_notebook = "ipykernel" in sys.modules
    return stream is not None and (in_notebook or (not stream.closed and stream.isatty()))


class Progress:
    """A bar on standard error, with the engine's notes above it."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._notes: list[str] = []
        self._bar: tqdm[NoReturn] | None = None

    def show(self, news: News) -> None:
        self._notes += news["notes"]
        if time.monotonic() - self._began < _DELAY:
            return
        # The plain bar, which unlike tqdm's notebook widget needs no extension installed.
        from tqdm import tqdm

        while self._notes:
            tqdm.write(self._notes.pop(0), file=sys.stderr)
        fraction = news["fraction"]
        # A call may pass through several tasks, each with a bar of its own.
        if self._bar is None or fraction < self._bar.n:
            self.close()
            self._bar = tqdm(total=1, initial=fraction, bar_format=_LOOK, leave=False)
        self._bar.n = fraction
        self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
