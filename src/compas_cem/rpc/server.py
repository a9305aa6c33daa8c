"""COMPAS's RPC server, with guards: loopback only, no browsers, a token, and limits on size and time."""

from __future__ import annotations

import hmac
import logging
import os
import socket
import socketserver
import threading
import xmlrpc.client
from http import HTTPStatus
from typing import Union
from xmlrpc.server import SimpleXMLRPCRequestHandler

from compas.rpc import Server

from compas_cem.release import __version__
from compas_cem.rpc.home import HOST, authorization, proof, token
from compas_cem.rpc.wire import IDLE_TIMEOUT, LARGEST_REQUEST, MEGABYTE, Payload

log = logging.getLogger("compas_cem.service")

# A stock proxy that gets no answer to ``ping`` starts COMPAS's open service, so ``ping`` needs no token.
OPEN_CALLS = ("ping", "hello")
LARGEST_OPEN_REQUEST = 1024  # bytes
MOST_CONNECTIONS = 128

_MOST_LENGTH_DIGITS = 18
_CHUNK = 2**16  # bytes
_NO_TOKEN = "The token is missing or wrong: give the proxy url=compas_cem.rpc.service_url()"

# As ``socketserver`` declares them
Request = Union[socket.socket, tuple[bytes, socket.socket]]
Address = tuple[str, int]


class Refusal(Exception):
    """A request that is not let through, with the HTTP status and the reason to answer with."""

    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(status, reason)
        self.status = status
        self.reason = reason


def _parse_call(body: bytes) -> tuple[str, tuple[Payload, ...]]:
    """The name and the parameters of the call in a request's body."""
    refusal = Refusal(HTTPStatus.BAD_REQUEST, "This is no XML-RPC call")
    # XML entities could swell a small request, and a wide encoding could hide their declaration.
    if b"<!DOCTYPE" in body or b"\0" in body:
        raise refusal
    try:
        params, method = xmlrpc.client.loads(body)  # pyright: ignore[reportArgumentType]
    except Exception:  # The parser raises many kinds.
        raise refusal from None
    return str(method), params


class RequestHandler(SimpleXMLRPCRequestHandler):
    """Checks each request before it is dispatched."""

    protocol_version = "HTTP/1.1"  # keeps the connection open between calls
    timeout = IDLE_TIMEOUT
    server: LoopbackServer  # pyright: ignore[reportIncompatibleVariableOverride]

    def do_POST(self) -> None:
        """Answer one call, or refuse it."""
        try:
            method, params = self._checked_call()
        except Refusal as refusal:
            log.warning("Refused a request: %s", refusal.reason)
            self.send_error(refusal.status, refusal.reason)
            self._discard_the_rest()
            return
        try:
            answer = xmlrpc.client.dumps((self.server._dispatch(method, params),), methodresponse=True)
        except Exception as error:
            answer = xmlrpc.client.dumps(xmlrpc.client.Fault(1, type(error).__name__))
        body = answer.encode()
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "text/xml")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def _checked_call(self) -> tuple[str, tuple[Payload, ...]]:
        """The call's name and parameters. Raises ``Refusal`` if it may not be made."""
        length = self._checked_length()
        has_token = hmac.compare_digest(self.headers.get("Authorization", "").encode(), self.server.authorization)
        if self._is_from_browser():
            raise Refusal(HTTPStatus.FORBIDDEN, "Web pages may not use this service")
        if not has_token and length > LARGEST_OPEN_REQUEST:
            raise Refusal(HTTPStatus.UNAUTHORIZED, _NO_TOKEN)
        method, params = _parse_call(self.rfile.read(length))
        if not has_token and method not in OPEN_CALLS:
            raise Refusal(HTTPStatus.UNAUTHORIZED, _NO_TOKEN)
        return method, params

    def _checked_length(self) -> int:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > _MOST_LENGTH_DIGITS:
            raise Refusal(HTTPStatus.LENGTH_REQUIRED, "A request must state its length")
        if int(length) > LARGEST_REQUEST:
            reason = f"A request may have at most {LARGEST_REQUEST // MEGABYTE} MB"
            raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)
        return int(length)

    def _is_from_browser(self) -> bool:
        """A browser names the page that makes it call, and cannot forge the host's name."""
        host_name = self.headers.get("Host", "").partition(":")[0]
        return "Origin" in self.headers or host_name not in (HOST, "localhost")

    def _discard_the_rest(self) -> None:
        """Read on until the sender hangs up or falls silent, or it would see a broken pipe and not the reason."""
        self.wfile.flush()
        self.connection.shutdown(socket.SHUT_WR)
        while self.rfile.read(_CHUNK):
            pass

    def log_message(self, format: str, *args: object) -> None:
        """Nothing goes to standard error: a stock proxy never drains it."""


class LoopbackServer(socketserver.ThreadingMixIn, Server):
    """Listens on a port of the loopback interface, or on any free one for 0, with a thread for each connection."""

    daemon_threads = True
    block_on_close = False
    request_queue_size = 64
    # On Windows, reusing an address would let two services share one port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, port: int) -> None:
        self._token = token()
        self._free_connections = threading.BoundedSemaphore(MOST_CONNECTIONS)
        self.authorization = authorization(self._token).encode()
        super().__init__((HOST, port), RequestHandler, logRequests=False)
        self.port: int = self.server_address[1]
        self.register_function(self.hello)

    def hello(self, challenge: str) -> dict[str, str]:
        """The service's half of the handshake: its version, and proof that it knows the token."""
        return {"version": __version__, "proof": proof(self._token, str(challenge), self.port)}

    def verify_request(self, request: Request, client_address: Address) -> bool:
        """Accept a connection only while there are not too many."""
        return self._free_connections.acquire(blocking=False)

    def process_request_thread(self, request: Request, client_address: Address) -> None:
        """Serve a connection to its end, and then make room for another."""
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._free_connections.release()

    def handle_error(self, request: Request, client_address: Address) -> None:
        """Log it, and print nothing."""
        log.debug("A connection broke", exc_info=True)
