"""Operations on stacks of vectors that autograd and tapes can differentiate, also where a vector is zero."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

import autograd.numpy
import numpy as np
from autograd.extend import defvjp, primitive
from autograd.tracer import getval

from compas_cem.arrays import Floats, norms
from compas_cem.solver.tape import HOLD, RECIPROCAL, Symbol

# Autograd makes its functions at import, so a type checker cannot see them.
anp: Any = autograd.numpy

Function = TypeVar("Function", bound=Callable[..., Floats])


def _differentiable(function: Function) -> Function:
    """Autograd treats the function as one operation, whose derivative is given below."""
    return primitive(function)  # pyright: ignore[reportReturnType]


def constant(values: Floats) -> Floats:
    """The same numbers, whose derivatives are taken to be zero."""
    if isinstance(values, Symbol):
        return values.tape.apply(HOLD, values)  # pyright: ignore[reportReturnType]
    return getval(values)


def _reciprocal(sizes: Floats) -> Floats:
    """One over each size, and zero for a size of zero."""
    if isinstance(sizes, Symbol):
        return sizes.tape.apply(RECIPROCAL, sizes)  # pyright: ignore[reportReturnType]
    return (sizes > 0) / np.where(sizes > 0, sizes, 1.0)


@_differentiable
def norm(vectors: Floats) -> Floats:
    """The length of each vector: (..., 3) to (...). Its derivative at zero is zero, where autograd's own is NaN."""
    return norms(vectors)


@_differentiable
def unit(vectors: Floats) -> Floats:
    """Each of (..., 3) vectors over its length. A zero vector stays zero."""
    return vectors * _reciprocal(norms(vectors))[..., None]


@_differentiable
def dot(first: Floats, second: Floats) -> Floats:
    """The dot product of each pair: (..., 3) to (...). To be differentiated, both must have the same shape."""
    return np.einsum("...i,...i->...", first, second)


@_differentiable
def scaled(factors: Floats, vectors: Floats) -> Floats:
    """Each of (..., 3) vectors times its own of (...) factors: a third of the work of autograd's broadcasting."""
    return factors[..., None] * vectors


def fan_areas(corners: Floats) -> Floats:
    """(k, s, 3) for k faces of s corners: the area times the normal of the triangle from each side to the centre."""
    spokes = corners - anp.mean(corners, axis=1, keepdims=True)
    return 0.5 * anp.cross(spokes, anp.roll(spokes, -1, axis=1))


# Vector-Jacobian products: each gets the answer and the arguments, and maps the answer's adjoint g to an argument's.


def _unit_vjp(units: Floats, vectors: Floats) -> Callable[[Floats], Floats]:
    reciprocal = _reciprocal(norms(vectors))[..., None]
    return lambda g: (g - units * np.einsum("...i,...i->...", g, units)[..., None]) * reciprocal


defvjp(norm, lambda sizes, vectors: lambda g: (g * _reciprocal(sizes))[..., None] * vectors)
defvjp(unit, _unit_vjp)
defvjp(
    dot,
    lambda _, first, second: lambda g: g[..., None] * second,
    lambda _, first, second: lambda g: g[..., None] * first,
)
defvjp(
    scaled,
    lambda _, factors, vectors: lambda g: np.einsum("...i,...i->...", g, vectors),
    lambda _, factors, vectors: lambda g: factors[..., None] * g,
)
