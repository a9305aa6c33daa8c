"""The user's own folder, with the token that admits them to the service, and the service's log."""

from __future__ import annotations

import base64
import contextlib
import hashlib
import hmac
import os
import secrets
import tempfile
from pathlib import Path

from compas_cem.rpc.wire import ServiceError

HOST = "127.0.0.1"
_TOKEN_BYTES = 32
_SHORTEST_TOKEN = 32  # characters


def folder() -> Path:
    """The folder, which is made on first use."""
    path = Path(os.environ.get("COMPAS_CEM_HOME") or Path.home() / ".compas_cem").absolute()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        text = f"{path} cannot be made ({error.strerror}). Set COMPAS_CEM_HOME to a folder of yours."
        raise ServiceError(text) from None
    return path


def log_path() -> Path:
    """The file that the service logs to."""
    return folder() / "service.log"


def token() -> str:
    """A secret that only this user can read. It is made on first use."""
    path = folder() / "token"
    if not path.exists():
        _write_token(path)
    secret = path.read_text(errors="replace").strip()
    if len(secret) < _SHORTEST_TOKEN or not secret.isalnum() or not secret.isascii():
        raise ServiceError(f"The token in {path} is damaged. Delete that file, and restart the service.")
    return secret


def _write_token(path: Path) -> None:
    handle, draft = tempfile.mkstemp(dir=path.parent)  # readable by its owner alone
    with os.fdopen(handle, "w") as file:
        file.write(secrets.token_hex(_TOKEN_BYTES))
    try:
        os.link(draft, path)  # Unlike a rename, this loses the race to a token that is already in use.
    except FileExistsError:
        pass
    except OSError:  # The file system has no links.
        os.replace(draft, path)
    with contextlib.suppress(FileNotFoundError):
        os.unlink(draft)


def proof(secret: str, challenge: str, port: int) -> str:
    """Shows that a service knows the token without giving it away, so the client never sends it to a stranger."""
    return hmac.new(secret.encode(), f"{challenge}:{port}".encode(), hashlib.sha256).hexdigest()


def authorization(secret: str) -> str:
    """The HTTP header that carries the token, as a stock proxy makes it from ``service_url``."""
    return "Basic " + base64.b64encode(f"user:{secret}".encode()).decode()


def service_url() -> str:
    """The ``url`` for a stock ``compas.rpc.Proxy``. It holds the token, so keep it to yourself."""
    return f"http://user:{token()}@{HOST}"
