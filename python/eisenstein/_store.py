"""A store of verdicts on disk."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from . import _results
from ._numbers import Number, flag, whole, whole_or_none
from ._queries import Queries
from ._ranges import ends
from ._runner import Options, Runner

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Store(Queries):
    """The store in the folder `path`, which the `eisenstein` command can read and write too.

    Its queries read what it holds and compute the rest, without storing it. Only `run` and
    `verify(repair=True)` write, and the folder need not exist before the first `run`. It holds no
    lock between calls, and needs no closing. `options` are the defaults of every call.
    """

    def __init__(self, path: str | os.PathLike[str], **options: Unpack[Options]) -> None:
        name = os.fsdecode(path)
        if not name or "\0" in name:
            raise ValueError(f"{name!r} is not the name of a folder")
        # Absolute, so that it stays the same store when a notebook changes directory.
        self._path = os.path.join(os.getcwd(), _at_home(name))
        self._runner = Runner(self._path, options)

    def __repr__(self) -> str:
        return f"Store({self._path!r})"

    def run(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        *,
        residues: bool = False,
        counts_only: bool = False,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """run([start,] stop): classifies the range into the store, and returns its counts.

        The range is rounded outward to blocks of 10**6, and stored blocks are skipped. After Ctrl-C
        the finished blocks are kept, and the same call resumes. `residues` keeps all three
        residues, in twice the space. `counts_only` keeps each block's counts without its bits, in
        1/85 of the space; queries then compute again the blocks that they cut.
        """
        bounds = ends(start, stop)
        report = self._runner.call(
            lambda session: session.run(*bounds),
            options,
            residues=flag(residues, "residues"),
            counts_only=flag(counts_only, "counts_only"),
            writes=True,
        )
        return _results.data(report)

    def info(self, start: Number | None = None, stop: Number | None = None) -> dict[str, Any]:
        """What it holds: its `coverage`, `gaps`, `bits`, counts, `provenance` and `digest`.

        `info([start,] stop)` describes only the blocks that meet the range.
        """
        bounds = _optional_ends(start, stop)
        return _results.data(self._runner.call(lambda session: session.info(bounds), {}))

    def verify(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        *,
        sample: Number | None = None,
        full: bool = False,
        seed: Number = 0,
        repair: bool = False,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """Checks the store. The result says whether it is `sound`, and lists what is `damaged`.

        It checks every checksum and count, and recomputes with another kernel a `sample` of d
        (10,000 by default) that `seed` decides, or with `full` every d. `repair` recomputes what is
        damaged.

        `verify([start,] stop)` checks only the blocks that meet the range, and lists under `gaps`
        what the store lacks of it.
        """
        if full and sample is not None:
            raise ValueError("give either sample or full=True")
        wanted = {
            "ends": _optional_ends(start, stop),
            "sample": whole_or_none(sample, "sample"),
            "full": flag(full, "full"),
            "seed": whole(seed, "seed"),
            "repair": flag(repair, "repair"),
        }
        report = self._runner.call(lambda session: session.verify(wanted), options, writes=repair)
        return _results.data(report)


def _at_home(name: str) -> str:
    """`~` is the home folder, unless the store is only where older releases made a folder `~`."""
    expanded = os.path.expanduser(name)
    return name if os.path.exists(name) and not os.path.exists(expanded) else expanded


def _optional_ends(start: Number | None, stop: Number | None) -> tuple[int, int] | None:
    return None if start is None and stop is None else ends(start, stop)
