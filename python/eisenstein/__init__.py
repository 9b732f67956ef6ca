"""Eisenstein discriminants: the squarefree d ≡ 5 (mod 8) whose fundamental unit is 1 mod 2.

    >>> import eisenstein
    >>> eisenstein.count(1e6)
    31044
    >>> eisenstein.discriminants(200)
    array([ 37, 101, 141, 197])

The functions compute every answer. A `Store` has the same queries, and reads what it holds.

The elements of an array are numpy's int64, whose arithmetic wraps at 2**63, in Sage without a
warning. `tolist()` gives exact integers:

    >>> [d**9 for d in eisenstein.discriminants(150, 200).tolist()]
    [446885265417950510117]

Ranges include both ends and reach 10**15; single d reach 10**18. A number may be of any integer
type, or a float that is a whole number below 2**53. The ends of a range may be any real numbers,
and are rounded inwards. Calls that compute take the keywords listed in `Options`. They release the
GIL, and Ctrl-C stops them.
"""

from . import _native
from ._native import StoreError
from ._queries import Queries as _Queries
from ._queries import constants, published_counts
from ._runner import Options
from ._store import Store

__version__ = _native.VERSION

_computed = _Queries()
count = _computed.count
nth = _computed.nth
discriminants = _computed.discriminants
residue = _computed.residue
is_eisenstein = _computed.is_eisenstein
h3 = _computed.h3
explain = _computed.explain
fields = _computed.fields
series = _computed.series
classes = _computed.classes
table = _computed.table
fit = _computed.fit
report = _computed.report

__all__ = [
    "Options",
    "Store",
    "StoreError",
    "classes",
    "constants",
    "count",
    "discriminants",
    "explain",
    "fields",
    "fit",
    "h3",
    "is_eisenstein",
    "nth",
    "published_counts",
    "report",
    "residue",
    "series",
    "table",
]
