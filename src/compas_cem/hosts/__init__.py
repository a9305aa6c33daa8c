"""What Grasshopper, Rhino and Blender share. None of it imports a host."""

from functools import cache

from compas_cem.rpc import Client


@cache
def shared_client() -> Client:
    """The one client of this host, and with it one service."""
    return Client()
