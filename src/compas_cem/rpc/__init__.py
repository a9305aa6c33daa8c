"""The solver as a COMPAS RPC service on loopback, and its client.

A host runs ``client``, ``sending``, ``connection`` and ``process``. The service is ``service``, ``server``, ``calls``,
``resolving``, ``jobs`` and ``warm_up``. Both use ``wire``, ``changes``, ``answers``, ``kept`` and ``home``.
"""

from compas_cem.rpc.client import Client
from compas_cem.rpc.home import service_url
from compas_cem.rpc.wire import ServiceError

__all__ = ["Client", "ServiceError", "service_url"]
