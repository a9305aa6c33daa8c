"""What Grasshopper, Rhino and Blender share. Only ``rhinocommon`` imports a host's own API."""

from compas_cem.hosts.client import shared_client

__all__ = ["shared_client"]
