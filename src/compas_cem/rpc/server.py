"""COMPAS's RPC server, with a door: loopback only, no browsers, a token, and limits on size and time."""

from __future__ import annotations

import base64
import hmac
import logging
import os
import socketserver
import threading
import xmlrpc.client
from typing import Any
from xmlrpc.server import SimpleXMLRPCRequestHandler

from compas.rpc import Server

from compas_cem import __version__
from compas_cem.rpc import home
from compas_cem.rpc.wire import LARGEST_REQUEST

log = logging.getLogger("compas_cem.service")

# A stock proxy that gets no answer to ``ping`` starts COMPAS's open service, so ``ping`` needs no token.
OPEN_CALLS, LARGEST_OPEN_REQUEST = ("ping", "hello"), 1024
MOST_CONNECTIONS = 128


class Refusal(Exception):
    """An HTTP status and its reason."""


NO_TOKEN = 401, "The token is missing or wrong: give the proxy url=compas_cem.rpc.service_url()"


class Door(SimpleXMLRPCRequestHandler):
    protocol_version = "HTTP/1.1"
    timeout = 30
    server: LoopbackServer  # pyright: ignore[reportIncompatibleVariableOverride]

    def do_POST(self) -> None:
        try:
            method, params = self._admit()
        except Refusal as refusal:
            log.warning("Refused a request: %s", refusal.args[1])
            self.send_error(*refusal.args)
            return
        try:
            answer = xmlrpc.client.dumps((self.server._dispatch(method, params),), methodresponse=True)
        except Exception as error:
            answer = xmlrpc.client.dumps(xmlrpc.client.Fault(1, type(error).__name__))
        body = answer.encode()
        self.send_response(200)
        self.send_header("Content-Type", "text/xml")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def _admit(self) -> tuple[str, Any]:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > 18:
            raise Refusal(411, "A request must state its length")
        if int(length) > LARGEST_REQUEST:
            raise Refusal(413, f"A request may have at most {LARGEST_REQUEST // 2**20} MB")
        has_token = hmac.compare_digest(self.headers.get("Authorization", "").encode(), self.server.authorization)
        body = self._read(int(length), keep=has_token or int(length) <= LARGEST_OPEN_REQUEST)
        # A browser names the page that makes it call, and cannot forge the host's name.
        if "Origin" in self.headers or self.headers.get("Host", "").partition(":")[0] not in (home.HOST, "localhost"):
            raise Refusal(403, "Web pages may not use this service")
        if body is None:
            raise Refusal(*NO_TOKEN)
        try:
            if b"<!DOCTYPE" in body or b"\0" in body:
                raise ValueError("Entities could swell a small request")
            params, method = xmlrpc.client.loads(body)  # pyright: ignore[reportArgumentType]
        except Exception:
            raise Refusal(400, "This is no XML-RPC call") from None
        if not has_token and method not in OPEN_CALLS:
            raise Refusal(*NO_TOKEN)
        return str(method), params

    def _read(self, length: int, keep: bool) -> bytes | None:
        """Even an unwanted body is read, or its sender would see a broken pipe and not the reason."""
        if keep:
            return self.rfile.read(length)
        while length > 0 and (chunk := self.rfile.read(min(length, 2**16))):
            length -= len(chunk)
        return None

    def log_message(self, format: str, *args: Any) -> None:
        """Nothing goes to standard error: a stock proxy never drains it."""


class LoopbackServer(socketserver.ThreadingMixIn, Server):
    daemon_threads, block_on_close = True, False
    request_queue_size = 64
    # On Windows, reusing an address would let two services share one port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, port: int) -> None:
        self._token, self._room = home.token(), threading.BoundedSemaphore(MOST_CONNECTIONS)
        self.authorization = b"Basic " + base64.b64encode(f"user:{self._token}".encode())
        super().__init__((home.HOST, port), Door, logRequests=False)
        self.port: int = self.server_address[1]
        self.register_function(self.hello)

    def hello(self, challenge: str) -> dict[str, str]:
        return {"version": __version__, "proof": home.proof(self._token, str(challenge), self.port)}

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._room.acquire(blocking=False)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._room.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.debug("A connection broke", exc_info=True)
