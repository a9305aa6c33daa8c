"""LDL' factors of a sparse quasi-definite matrix, which need no pivoting.

qdldl is the fastest on small or very sparse systems. On a net or a shell, ``supernodal`` is several times as fast, and
no library that suits our licence and platforms comes near it (see docs/performance.md). It eliminates in the order
that ``analysis`` gets from qdldl. ``factors`` chooses between the two.
"""
