"""From what the compiled module returns to arrays and plain data.

numpy and json are imported when first needed, so that the command starts without them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._native import Column


def array(column: Column) -> NDArray[Any]:
    import numpy as np

    return np.asarray(column)


def arrays(columns: list[tuple[str, Column]]) -> dict[str, NDArray[Any]]:
    return {name: array(column) for name, column in columns}


def shaped_like(d: NDArray[Any], answers: NDArray[Any], members: NDArray[Any] | None) -> Any:
    """One answer for each of `d`, or a plain one if `d` is a single number.

    If only the `members` have answers, the other places are masked, or None for a single number.
    """
    import numpy as np

    if members is not None:
        # What shows if the mask is lost must be no answer: a residue of 0 would mean Eisenstein.
        blank = -1 if answers.dtype.kind == "i" else False
        filled = np.full(members.shape, blank, dtype=answers.dtype)
        filled[members] = answers
        answers = np.ma.MaskedArray(filled, mask=~members, fill_value=blank)
    answers = answers.reshape(d.shape)
    return answers if d.ndim else answers.tolist()


def objects(texts: list[str]) -> NDArray[Any]:
    import numpy as np

    return np.fromiter(map(data, texts), object, len(texts))


def data(text: str) -> dict[str, Any]:
    import json

    return dict(json.loads(text))


def table(text: str) -> dict[str, NDArray[Any]]:
    import numpy as np

    rows = data(text)["rows"]
    names = "h3", "eisenstein", "split", "squarefree"
    return {name: np.array([row[name] for row in rows], dtype=np.int64) for name in names}
