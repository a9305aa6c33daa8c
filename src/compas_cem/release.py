"""What identifies this release, and where its service listens unless it is told otherwise."""

__version__ = "1.0.0"
PROXY_PORT = 7123
