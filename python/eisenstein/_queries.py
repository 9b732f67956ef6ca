"""The queries, written once for the package's functions and for `Store`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Literal, TypeVar, overload

from . import _native, _results
from ._native import Session
from ._numbers import Number, flag, is_collection, whole, whole_array, whole_or_none
from ._ranges import ends, given_ends, many_ends
from ._runner import Options, Runner

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from typing_extensions import Unpack

T = TypeVar("T")


class Queries:
    """Queries that compute every answer."""

    def __init__(self) -> None:
        self._runner = Runner(None, {})

    # An array has `__index__` too, so its overloads come first.
    @overload
    def count(
        self, start: Iterable[Any], *, primes: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.int64]: ...
    @overload
    def count(
        self,
        start: Number | None,
        stop: Iterable[Any],
        primes: bool = False,
        **options: Unpack[Options],
    ) -> NDArray[np.int64]: ...
    @overload
    def count(
        self, *, stop: Iterable[Any], primes: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.int64]: ...
    @overload
    def count(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        primes: bool = False,
        **options: Unpack[Options],
    ) -> int: ...
    def count(
        self, start: Any = None, stop: Any = None, primes: bool = False, **options: Unpack[Options]
    ) -> Any:
        """count([start,] stop): the number of Eisenstein d in the range, both ends included.

        With `primes`, only prime d count. `count(x)` is π_E(x), for any real x ≥ 0.

        `stop` may be an array or iterable of x, in any order. That gives an int64 array of the same
        shape, from one pass to the largest x.
        """
        start, stop = given_ends(start, stop)
        only_primes = flag(primes, "primes")
        if not is_collection(stop):
            bounds = ends(start, stop)
            return self._runner.call(lambda session: session.count(*bounds, only_primes), options)
        first, lasts = many_ends(start, stop)
        asked = first, lasts.clip(min=first).tobytes(), only_primes
        column = self._runner.call(lambda session: session.count_to_each(*asked), options)
        counts = _results.array(column).reshape(lasts.shape)
        counts[lasts < first] = 0
        return counts

    def nth(self, n: Number, primes: bool = False, **options: Unpack[Options]) -> int:
        """The n-th Eisenstein d, or with `primes` the n-th prime one. `nth(1)` is 37."""
        asked = whole(n, "n"), flag(primes, "primes")
        return self._runner.call(lambda session: session.nth(*asked), options)

    def discriminants(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        primes: bool = False,
        **options: Unpack[Options],
    ) -> NDArray[np.int64]:
        """discriminants([start,] stop): the Eisenstein d in the range, ascending.

        With `primes`, only the prime ones. Raises MemoryError at once if they would not fit.

        The elements are numpy's int64, whose arithmetic wraps at 2**63, in Sage without a warning.
        Compute with `discriminants(stop).tolist()`, whose integers are exact.
        """
        asked = *ends(start, stop), flag(primes, "primes")
        column = self._runner.call(lambda session: session.discriminants(*asked), options)
        return _results.array(column)

    @overload
    def residue(
        self, d: Iterable[Any], *, skip_invalid: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.int8]: ...
    @overload
    def residue(
        self, d: Number, *, skip_invalid: Literal[False] = False, **options: Unpack[Options]
    ) -> int: ...
    @overload
    def residue(
        self, d: Number, *, skip_invalid: bool, **options: Unpack[Options]
    ) -> int | None: ...
    def residue(self, d: Any, *, skip_invalid: bool = False, **options: Unpack[Options]) -> Any:
        """The fundamental unit of Q(√d) mod 2: 0 if it is 1, 1 if ω = (1+√d)/2, and 2 if ω+1.

        `d` is a squarefree integer ≡ 5 (mod 8) up to 10**18, or an array or iterable of them, which
        gives an array of the same shape and is far quicker than a call for each. Any other d raises
        ValueError. With `skip_invalid`, an integer outside the family gives None, or a masked place
        in a `numpy.ma` array, so that each answer stays beside its d.
        """
        return self._runner.call(_each(d, skip_invalid, Session.residues, _results.array), options)

    @overload
    def is_eisenstein(
        self, d: Iterable[Any], *, skip_invalid: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.bool_]: ...
    @overload
    def is_eisenstein(
        self, d: Number, *, skip_invalid: Literal[False] = False, **options: Unpack[Options]
    ) -> bool: ...
    @overload
    def is_eisenstein(
        self, d: Number, *, skip_invalid: bool, **options: Unpack[Options]
    ) -> bool | None: ...
    def is_eisenstein(
        self, d: Any, *, skip_invalid: bool = False, **options: Unpack[Options]
    ) -> Any:
        """Whether the fundamental unit of Q(√d) is 1 mod 2. It takes the arguments of `residue`."""
        return self._runner.call(_each(d, skip_invalid, Session.verdicts, _results.array), options)

    @overload
    def h3(
        self, d: Iterable[Any], *, skip_invalid: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.int64]: ...
    @overload
    def h3(
        self, d: Number, *, skip_invalid: Literal[False] = False, **options: Unpack[Options]
    ) -> int: ...
    @overload
    def h3(self, d: Number, *, skip_invalid: bool, **options: Unpack[Options]) -> int | None: ...
    def h3(self, d: Any, *, skip_invalid: bool = False, **options: Unpack[Options]) -> Any:
        """h*, the size of the 3-torsion of the class group of Q(√d).

        It takes the arguments of `residue`, with d up to 10**14. Each d costs O(d**(3/4)) steps, so
        for all d of a range `fields` is far quicker.
        """
        return self._runner.call(_each(d, skip_invalid, Session.h3, _results.array), options)

    @overload
    def explain(
        self, d: Iterable[Any], *, skip_invalid: bool = False, **options: Unpack[Options]
    ) -> NDArray[np.object_]: ...
    @overload
    def explain(
        self, d: Number, *, skip_invalid: Literal[False] = False, **options: Unpack[Options]
    ) -> dict[str, Any]: ...
    @overload
    def explain(
        self, d: Number, *, skip_invalid: bool, **options: Unpack[Options]
    ) -> dict[str, Any] | None: ...
    def explain(self, d: Any, *, skip_invalid: bool = False, **options: Unpack[Options]) -> Any:
        """Why d is Eisenstein or not: a dict, or an array of dicts. It takes the arguments of `h3`.

        The keys are `d`, `residue`, `eisenstein`, `h3` and `delta`; `cubic_fields_d` and
        `cubic_fields_4d`, which count the cubic fields of discriminant d and 4d; and
        `polynomials_d` and `polynomials_4d`, with a string for each field.
        """
        return self._runner.call(_each(d, skip_invalid, Session.explain, _results.objects), options)

    def fields(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        primes: bool = False,
        *,
        h3: Number | None = None,
        min_h3: Number | None = None,
        split: bool | None = None,
        eisenstein: bool | None = None,
        residues: bool = False,
        **options: Unpack[Options],
    ) -> dict[str, NDArray[Any]]:
        """fields([start,] stop): a row for each squarefree d ≡ 5 (mod 8) in the range.

        The columns are `d`, `prime`, `h3` (the size h* of the class group's 3-torsion), `split`
        (whether a cubic field has discriminant 4d), `eisenstein`, and with `residues` also
        `residue`. The other arguments keep only the rows that match.

        The integers are numpy's int64, whose arithmetic wraps at 2**63, in Sage without a warning.
        Compute with `fields(stop)["d"].tolist()`, whose integers are exact.
        """
        bounds = ends(start, stop)
        wanted = {
            "primes": flag(primes, "primes"),
            "h3": whole_or_none(h3, "h3"),
            "min_h3": whole_or_none(min_h3, "min_h3"),
            "split": None if split is None else flag(split, "split"),
            "eisenstein": None if eisenstein is None else flag(eisenstein, "eisenstein"),
        }
        columns = self._runner.call(
            lambda session: session.fields(*bounds, wanted),
            options,
            residues=flag(residues, "residues"),
        )
        return _results.arrays(columns)

    def series(
        self,
        stop: Number,
        step: Number | None = None,
        *,
        start: Number = 0,
        per_decade: Number | None = None,
        mod: Number | None = None,
        cubic: bool = False,
        theta: bool = False,
        predicted: bool = False,
        **options: Unpack[Options],
    ) -> dict[str, NDArray[Any]]:
        """The counts up to each x = step, 2·step, ..., or each x = 10**(k/per_decade) from 100 on.

        The columns are `x`, `squarefree`, `eisenstein`, `primes` and `eisenstein_primes`.
        `cubic` adds `cubic_fields_d` and `cubic_fields_4d`, the sums of m(d) and m(4d).
        `theta` adds `theta_chi`, Σ χ(p) log p with χ = 1 for Eisenstein p and −1/2 for the others.
        `predicted` adds the count that cubic fields predict and what it leaves, as `predicted`,
        `remainder`, `predicted_primes` and `remainder_primes`.
        With `start`, it counts from there, and takes the x above it. With `mod`, there is a row for
        each x and class, with the columns of `classes`.
        The counts are numpy's int64, which wraps at 2**63; `.tolist()` gives exact integers.
        """
        bounds = ends(start, stop)
        wanted = {
            "step": whole_or_none(step, "step"),
            "per_decade": whole_or_none(per_decade, "per_decade"),
            "modulus": whole_or_none(mod, "mod"),
            "cubic": flag(cubic, "cubic"),
            "theta": flag(theta, "theta"),
            "predicted": flag(predicted, "predicted"),
        }
        columns = self._runner.call(lambda session: session.series(*bounds, wanted), options)
        return _results.arrays(columns)

    def classes(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        *,
        mod: Number,
        predicted: bool = False,
        plot: str | os.PathLike[str] | None = None,
        **options: Unpack[Options],
    ) -> dict[str, NDArray[Any]]:
        """classes([start,] stop, mod=m): a row for each class mod m that holds a squarefree d.

        m is from 1 to 10**6. The columns are `class`, `squarefree`, `eisenstein`, `primes` and
        `eisenstein_primes`. `predicted` adds the Eisenstein d that cubic fields predict, what that
        leaves, and its 95% margin, as `predicted`, `remainder` and `margin`. The cubic sieve then
        runs over the whole range. `plot` names a file for the shares against 1/3, as SVG.
        The counts are numpy's int64, which wraps at 2**63; `.tolist()` gives exact integers.
        """
        bounds = ends(start, stop)
        wanted = {
            "modulus": whole(mod, "mod"),
            "predicted": flag(predicted, "predicted"),
            "plot": plot is not None,
        }
        path = None if plot is None else _writable(plot)
        columns, svg = self._runner.call(lambda session: session.classes(*bounds, wanted), options)
        if path and svg:
            path.write_text(svg, encoding="utf-8")
        return _results.arrays(columns)

    def table(
        self, start: Number | None = None, stop: Number | None = None, **options: Unpack[Options]
    ) -> dict[str, NDArray[np.int64]]:
        """table([start,] stop): Table 1 of Breuer and Punch, with a row for each h*.

        The columns are `h3`, and how many d with that h* are `eisenstein`, `split`, `squarefree`.
        They are numpy's int64, which wraps at 2**63; `.tolist()` gives exact integers.
        """
        bounds = ends(start, stop)
        return _results.table(self._runner.call(lambda session: session.table(*bounds), options))

    def fit(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        *,
        bin_width: Number | None = None,
        mod: Number | None = None,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """fit([start,] stop): the fitted x**(5/6) term of each count, with 95% intervals.

        The result's `fits` has a dict for each `quantity`, whose `coefficient` has a `value`, `low`
        and `high`. The bins grow with x, unless `bin_width` makes them equal. A fit whose
        `failed_tests` are not empty is rejected by its own data.

        With `mod`, the result's `classes` has a dict for each `class`, with the `coefficient` of
        π_E − π_D/3 there, and the one that is `predicted` by cubic fields.
        """
        asked = *ends(start, stop), whole_or_none(bin_width, "bin_width"), whole_or_none(mod, "mod")
        return _results.data(self._runner.call(lambda session: session.fit(*asked), options))

    def report(
        self,
        start: Number | None = None,
        stop: Number | None = None,
        *,
        out: str | os.PathLike[str],
        **options: Unpack[Options],
    ) -> Path:
        """report([start,] stop, out=folder): writes the analysis as a web page, and gives its path.

        Each figure is also written as SVG and CSV. Files of the same names are replaced.
        """
        bounds, folder = ends(start, stop), Path(out).expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        _writable(folder / "index.html")
        return Path(self._runner.call(lambda session: session.report(*bounds, folder), options))


def _each(
    d: Any,
    skip_invalid: bool,
    ask: Callable[[Session, bytes], T],
    as_array: Callable[[T], NDArray[Any]],
) -> Callable[[Session], Any]:
    """The work that puts the question `ask` about one d, or about each of many."""
    skips = flag(skip_invalid, "skip_invalid")
    values = whole_array(d, negative_as_zero=skips)

    def work(session: Session) -> Any:
        members = _results.array(session.membership(values.tobytes())) if skips else None
        asked = values if members is None else values.ravel()[members]
        return _results.shaped_like(values, as_array(ask(session, asked.tobytes())), members)

    return work


def _writable(name: str | os.PathLike[str]) -> Path:
    """Raises now, not after hours of computing, if the file cannot be written."""
    path = Path(name).expanduser().absolute()
    existed = os.path.lexists(path)
    path.open("a").close()
    if not existed:
        path.unlink()
    return path


def published_counts() -> Path:
    """The file of our counts at each multiple of 10**8 up to 10**12, to pass as `published`."""
    return Path(__file__).with_name("counts.csv")


def constants() -> dict[str, float]:
    """The proved coefficients of x and x**(5/6), from their Euler products.

    π_c(x) has `density` and `c`, and Σ m(d) has `c_star`. The bounds on π_E(x) have `lower_bound`,
    and `upper_bound_density` with `upper_bound`.
    """
    return _results.data(_native.constants())
