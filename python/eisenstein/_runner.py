"""Making a call to the engine on a thread of its own, while the caller's stays responsive."""

from __future__ import annotations

import os
import threading
import warnings
from typing import Any, Callable, Generic, Literal, NamedTuple, TypedDict, TypeVar

from ._native import Session
from ._numbers import WrongType, flag, whole_or_none
from ._progress import Progress, someone_is_watching

T = TypeVar("T")

# The seconds between two looks at the progress and at Ctrl-C.
_POLL = 0.1

# The seconds for which an interrupted call is awaited. After that it winds down unseen.
_PATIENCE = 0.7

# The processes that have used a store: this one, and those from which it was forked.
_store_users: set[int] = set()


class Options(TypedDict, total=False):
    """The keywords of every call that computes. Only a wrong `published` could change an answer.

    backend:      "auto" takes the GPUs if a trial finds them faster; or "cpu" or "cuda".
    method:       "auto" takes the faster of "infrastructure", which searches every d, and "cubic",
                  which sieves cubic fields first.
    threads:      the CPU threads that compute; one per core by default.
    progress:     whether to show a bar; by default, in a terminal or a notebook.
    stored_only:  whether a query raises StoreError rather than compute what its store lacks.
    published:    the file of a table that the command `series` wrote, such as `published_counts()`.
                  Counts, terms, series and fits start from its nearest row, with a warning.
    """

    backend: Literal["auto", "cpu", "cuda"]
    method: Literal["auto", "infrastructure", "cubic"]
    threads: int | None
    progress: bool | None
    stored_only: bool
    published: str | os.PathLike[str] | None


class _Settings(NamedTuple):
    """The arguments of a `Session`, after its folder."""

    backend: str
    method: str
    threads: int | None
    residues: bool
    counts_only: bool
    stored_only: bool
    published: str | None


def _settings(options: Options, residues: bool = False, counts_only: bool = False) -> _Settings:
    for name in options.keys() - Options.__annotations__.keys():
        raise WrongType(f"unexpected keyword argument {name!r}")
    table = options.get("published")
    return _Settings(
        str(options.get("backend", "auto")),
        str(options.get("method", "auto")),
        whole_or_none(options.get("threads"), "threads"),
        residues,
        counts_only,
        flag(options.get("stored_only", False), "stored_only"),
        None if table is None else os.path.expanduser(os.fsdecode(table)),
    )


def _note_use_of_store(writes: bool) -> None:
    """Even a read starts RocksDB's threads. A fork has none of them, so its write would hang."""
    _store_users.add(os.getpid())
    if writes and len(_store_users) > 1:
        raise RuntimeError(
            "this process was forked from one that had used a store, and so cannot write to any. "
            "Write from the parent, where a call uses every core, or start the command, as in "
            "subprocess.run([sys.executable, '-m', 'eisenstein', 'run', '1e9', '--store', 'DIR']). "
            "Sage's @parallel always forks; multiprocessing can use its 'spawn' method"
        )


def _await_interrupted_writers() -> None:
    """So that the call after a Ctrl-C finds the store unlocked, with every finished block in it."""
    for thread in threading.enumerate():
        if isinstance(thread, _Task) and thread.closing_a_store:
            thread.finished.wait()


class Runner:
    """Runs calls on one store, or none. It keeps the last call's session for the next."""

    def __init__(self, folder: str | None, defaults: Options) -> None:
        # Bad defaults are refused now, and not at the first call.
        Session(folder, *_settings(defaults))
        self._folder = folder
        self._defaults = defaults
        # By process too: what a forked child inherits it may neither use nor close.
        self._idle: dict[int, tuple[_Settings, Session]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Runner, (self._folder, self._defaults)

    def call(
        self,
        work: Callable[[Session], T],
        options: Options,
        *,
        residues: bool = False,
        counts_only: bool = False,
        writes: bool = False,
    ) -> T:
        """The result of `work`. Say if it `writes` to the store."""
        options = {**self._defaults, **options}
        settings = _settings(options, residues, counts_only)
        progress = options.get("progress")
        shown = someone_is_watching() if progress is None else flag(progress, "progress")
        if self._folder is not None:
            _note_use_of_store(writes)
            _await_interrupted_writers()

        # A session leaves the shelf while in use, so calls from several threads never share one.
        idle = self._idle.pop(os.getpid(), None)
        session = idle[1] if idle and idle[0] == settings else Session(self._folder, *settings)
        task = _Task(work, session)
        try:
            task.start()
            _watch(task, session, Progress() if shown else None)
        except BaseException:
            session.cancel()
            task.closing_a_store = writes
            if task.is_alive():
                task.finished.wait(_PATIENCE)
            raise
        self._idle[os.getpid()] = settings, session
        return task.result()


class _Task(threading.Thread, Generic[T]):
    def __init__(self, work: Callable[[Session], T], session: Session) -> None:
        # Not a daemon, so that Python does not exit under a store that is being closed.
        super().__init__(name="eisenstein", daemon=False)
        self.finished = threading.Event()
        self.closing_a_store = False
        self._work, self._session = work, session
        self._error: BaseException | None = None

    def run(self) -> None:
        try:
            self._value = self._work(self._session)
        except BaseException as error:
            self._error = error
        finally:
            self.finished.set()

    def result(self) -> T:
        if self._error is not None:
            raise self._error.with_traceback(None)
        return self._value


def _watch(task: _Task[T], session: Session, progress: Progress | None) -> None:
    """Passes on the engine's news until `task` has finished."""
    finished = False
    try:
        while not finished:
            finished = task.finished.wait(_POLL)
            news = session.news()
            for message in news["warnings"]:
                warnings.warn(message, RuntimeWarning, stacklevel=4)
            if progress and not finished:
                progress.show(news)
    finally:
        if progress:
            progress.close()
