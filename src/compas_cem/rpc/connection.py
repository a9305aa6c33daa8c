"""One conversation with a service: it proves who it is, and only then gets the token and a call."""

from __future__ import annotations

import base64
import hmac
import http.client
import secrets
import socket
import time
import xmlrpc.client
from typing import Any

from compas_cem import __version__
from compas_cem.data import codec
from compas_cem.notes import CEMError, EquilibriumError, Note
from compas_cem.rpc import home
from compas_cem.rpc.wire import LARGEST_REQUEST, ServiceError

GREETING_SECONDS = 10.0
IDLE_SECONDS = 20.0  # The service hangs up after 30.
_ERRORS = {cls.__name__: cls for cls in (EquilibriumError, ServiceError)}


class Unanswered(ServiceError):
    """Whatever is on the port did not answer as our service does."""


class Dropped(Unanswered):
    """The other side hung up."""


def encode(name: str, args: Any, kwargs: Any) -> bytes:
    request = xmlrpc.client.dumps((codec.dumps({"args": args, "kwargs": kwargs}), ""), name).encode()
    if len(request) > LARGEST_REQUEST:
        raise CEMError(f"The model is too large for the service ({len(request) // 2**20} MB). Solve it in parts.")
    return request


class Connection:
    """Raises ``ConnectionRefusedError`` if nothing listens on the port."""

    def __init__(self, port: int, token: str, timeout: float) -> None:
        self._port, self._token, self._timeout = port, token, timeout
        self._http = http.client.HTTPConnection(home.HOST, port, timeout=min(timeout, GREETING_SECONDS))
        self._http.auto_open = False  # A new connection might reach someone else.
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._http.close()

    def is_open(self) -> bool:
        """An idle connection has nothing to read, unless the other side has closed it."""
        if self._http.sock is None or time.monotonic() - self._last_used > IDLE_SECONDS:
            return False
        self._http.sock.settimeout(0)
        try:
            self._http.sock.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def _post(self, request: bytes, headers: dict[str, str], most: int | None = None) -> Any:
        self._last_used = time.monotonic()
        self._http.request("POST", "/RPC2", request, {"Content-Type": "text/xml", **headers})
        with self._http.getresponse() as response:
            if response.status != 200:
                raise http.client.HTTPException(response.reason)
            return xmlrpc.client.loads(response.read(most))[0][0]  # pyright: ignore[reportArgumentType]

    def _greet(self) -> None:
        challenge = secrets.token_hex(16)
        try:
            self._http.connect()
            answer = self._post(xmlrpc.client.dumps((challenge,), "hello").encode(), {}, 4096)
            version, is_ours = answer["version"], hmac.compare_digest(answer["proof"], self._proof(challenge))
        except ConnectionRefusedError:
            raise
        except Exception:
            version, is_ours = None, False
        if not is_ours:
            who = "another program" if version is None else "another user's compas_cem service"
            raise Unanswered(f"Port {self._port} is taken by {who}, or does not answer. Choose another port, or none.")
        if version != __version__:
            raise ServiceError(
                f"The service on port {self._port} is version {version}, and this is {__version__}. "
                "Restart it, or run 'compas-cem install' again so that both match."
            )

    def _proof(self, challenge: str) -> str:
        return home.proof(self._token, challenge, self._port)

    def call(self, request: bytes) -> Any:
        credentials = base64.b64encode(f"user:{self._token}".encode()).decode()
        try:
            self._http.sock.settimeout(self._timeout)
            answer = codec.loads(self._post(request, {"Authorization": f"Basic {credentials}"}))
        except socket.timeout:
            raise Unanswered(f"The service did not answer within {self._timeout:g} s. Try again.") from None
        except (OSError, AttributeError, http.client.HTTPException, xmlrpc.client.Error) as error:
            raise Dropped(
                f"The service stopped before it answered ({error}). Try again; see {home.log_path()}."
            ) from None
        if answer["error"]:
            raise _ERRORS.get(answer["kind"], CEMError)(*(Note(*note) for note in answer["notes"]))
        return answer["data"]
