"""The forms with no constraints that the last few solves of bars began at.

A slider that moves a target leaves the network as it is, and finding that form again would be most of a warm solve.
"""

from __future__ import annotations

import hashlib
from collections import deque
from dataclasses import fields

import numpy as np

from compas_cem.data.stamps import stamp
from compas_cem.loads import AreaLoad, PressureLoad, SelfWeight, WindLoad
from compas_cem.solver.networks.form_finding import find_shape
from compas_cem.solver.networks.nearest import Attempt
from compas_cem.solver.networks.network import Network

_recent: deque[tuple[bytes, Attempt]] = deque(maxlen=8)


def starting_form(network: Network, is_warm: bool) -> Attempt:
    """What ``find_shape`` gives. Only a warm solve takes it from an earlier one, of exactly the same network."""
    # The data of a user's own kind of load may not say all about it.
    if any(type(load) not in (SelfWeight, WindLoad, AreaLoad, PressureLoad) for load in network.follower_loads):
        return find_shape(network)
    digest = _digest(network)
    if is_warm and (known := dict(_recent.copy()).get(digest)):
        return known
    attempt = find_shape(network)
    _recent.append((digest, attempt))
    return attempt


def _digest(network: Network) -> bytes:
    digest = hashlib.sha256(stamp(list(network.follower_loads)))
    for field in fields(network):
        values = getattr(network, field.name)
        if isinstance(values, np.ndarray):
            digest.update(stamp(values.shape) + values.tobytes())
    return digest.digest()
