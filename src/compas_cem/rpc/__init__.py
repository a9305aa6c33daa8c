"""The solver as a COMPAS RPC service on loopback, and its client.

A host runs ``client``, ``connection`` and ``process``. The service is ``service``, ``server``, ``calls``, ``jobs`` and
``warm_up``. Both use ``wire`` and ``home``.
"""

from compas_cem.rpc.client import Client
from compas_cem.rpc.home import service_url
from compas_cem.rpc.wire import ServiceError

__all__ = ["Client", "ServiceError", "service_url"]
