"""Names for NumPy's arrays. Wherever one is declared, its shape is stated beside it, such as (n, 3)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def norms(vectors: Floats) -> Floats:
    """The length of each vector: (..., 3) to (...)."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def typical(magnitudes: Floats) -> float:
    """The mean of the (k,) magnitudes that are not as good as zero; 1 if all are zero."""
    positive = magnitudes[magnitudes > 1e-9 * magnitudes.max(initial=0.0)]
    return float(positive.mean()) if len(positive) else 1.0
