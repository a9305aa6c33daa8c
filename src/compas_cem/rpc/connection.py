"""One connection to a service: the service proves who it is, and only then gets the token and a call."""

from __future__ import annotations

import hmac
import http.client
import secrets
import socket
import time
import xmlrpc.client
from collections.abc import Mapping, Sequence

from compas_cem.codes import Code
from compas_cem.data import codec
from compas_cem.notes import CEMError
from compas_cem.release import __version__
from compas_cem.rpc.home import HOST, authorization, log_path, proof
from compas_cem.rpc.wire import IDLE_TIMEOUT, LARGEST_REQUEST, MEGABYTE, Payload, ServiceError, unpack_error

HANDSHAKE_SECONDS = 10.0
IDLE_SECONDS = IDLE_TIMEOUT - 10.0  # A connection is given up well before the service closes it.
_LARGEST_HANDSHAKE = 4096  # bytes


class Unanswered(ServiceError):
    """Whatever is on the port did not answer as our service does."""


class Dropped(Unanswered):
    """The other side closed the connection."""


def encode(name: str, args: Sequence[object], kwargs: Mapping[str, object]) -> bytes:
    """A call as the body of a request, in the convention of ``compas.rpc``."""
    request = xmlrpc.client.dumps((codec.dumps({"args": args, "kwargs": kwargs}), ""), name).encode()
    if len(request) > LARGEST_REQUEST:
        text = f"The model is too large for the service ({len(request) // MEGABYTE} MB). Solve it in parts."
        raise CEMError(text, code=Code.TOO_LARGE)
    return request


def _value_in(response: bytes) -> Payload:
    """The one value in an XML-RPC response. Raises ``xmlrpc.client.Error`` if it is a fault, or no such response."""
    try:
        (value,), _ = xmlrpc.client.loads(response)  # pyright: ignore[reportArgumentType]
    except xmlrpc.client.Error:
        raise
    except Exception as error:  # The parser raises many kinds on what another program may send.
        raise xmlrpc.client.ResponseError(str(error)) from None
    return value


class Connection:
    """An open connection to our own service, of our own version.

    Args:
        port: Where the service listens, on loopback.
        token: The user's secret.
        timeout: How long to wait for an answer, in seconds.

    Raises:
        ConnectionRefusedError: If nothing listens on the port.
        ServiceError: If something else does.
    """

    def __init__(self, port: int, token: str, timeout: float) -> None:
        self._port = port
        self._token = token
        self._timeout = timeout
        self._last_used = time.monotonic()
        self._http = http.client.HTTPConnection(HOST, port, timeout=min(timeout, HANDSHAKE_SECONDS))
        self._http.auto_open = False  # A new connection might reach someone else.
        try:
            self._handshake()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Close it for good."""
        self._http.close()

    def is_open(self) -> bool:
        """Whether it can take another call. An idle one has nothing to read, unless the other side has closed it."""
        if self._http.sock is None or time.monotonic() - self._last_used > IDLE_SECONDS:
            return False
        self._http.sock.settimeout(0)
        try:
            self._http.sock.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def call(self, request: bytes) -> Payload:
        """Send what ``encode`` made, and return the call's answer or raise its error."""
        try:
            if self._http.sock is None:
                raise http.client.NotConnected("the connection is closed")
            self._http.sock.settimeout(self._timeout)
            text = self._post(request, {"Authorization": authorization(self._token)})
        except socket.timeout:
            raise Unanswered(f"The service did not answer within {self._timeout:g} s. Try again.") from None
        except (OSError, http.client.HTTPException, xmlrpc.client.Error) as error:
            raise Dropped(f"The service stopped before it answered ({error}). Try again; see {log_path()}.") from None
        answer = codec.loads(text)
        if answer["error"]:
            raise unpack_error(answer)
        return answer["data"]

    def _post(self, request: bytes, headers: dict[str, str], most_bytes: int | None = None) -> Payload:
        self._last_used = time.monotonic()
        self._http.request("POST", "/RPC2", request, {"Content-Type": "text/xml", **headers})
        with self._http.getresponse() as response:
            if response.status != http.client.OK:
                raise http.client.HTTPException(response.reason)
            return _value_in(response.read(most_bytes))

    def _handshake(self) -> None:
        challenge = secrets.token_hex(16)
        version, given_proof = self._hello(challenge)
        if not hmac.compare_digest(given_proof.encode(), proof(self._token, challenge, self._port).encode()):
            who = "another program" if version is None else "another user's compas_cem service"
            raise Unanswered(f"Port {self._port} is taken by {who}, or does not answer. Choose another port, or none.")
        if version != __version__:
            raise ServiceError(
                f"The service on port {self._port} is version {version}, and this is {__version__}. "
                "Restart it, or run 'compas-cem install' again so that both match."
            )

    def _hello(self, challenge: str) -> tuple[object, str]:
        """The version and the proof that the other side gives; None and no proof if it is no service of our kind."""
        request = xmlrpc.client.dumps((challenge,), "hello").encode()
        try:
            self._http.connect()
            answer = self._post(request, {}, _LARGEST_HANDSHAKE)
        except ConnectionRefusedError:
            raise
        except (OSError, http.client.HTTPException, xmlrpc.client.Error):
            return None, ""
        if isinstance(answer, dict) and "version" in answer and isinstance(answer.get("proof"), str):
            return answer["version"], answer["proof"]
        return None, ""
