"""A host's connection to the service."""

from functools import cache

from compas_cem.rpc import Client


@cache
def shared_client() -> Client:
    """The one client of this host, and with it one service."""
    return Client()
