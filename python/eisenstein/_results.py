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


def shaped_like(d: NDArray[Any], column: Column) -> Any:
    """One answer for each of `d`, or a plain one if `d` is a single number."""
    answers = array(column).reshape(d.shape)
    return answers if d.ndim else answers.item()


def data(text: str) -> dict[str, Any]:
    import json

    return dict(json.loads(text))


def table(text: str) -> dict[str, NDArray[Any]]:
    import numpy as np

    rows = data(text)["rows"]
    names = "h3", "eisenstein", "split", "squarefree"
    return {name: np.array([row[name] for row in rows], dtype=np.int64) for name in names}
