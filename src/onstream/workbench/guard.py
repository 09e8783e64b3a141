"""Admitting only the browser that the workbench was opened for. This wraps every request, sockets too."""

import secrets
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any
from urllib.parse import parse_qs

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]

UPLOAD_BYTES = 100_000_000
_REQUEST_BYTES = UPLOAD_BYTES + 100_000  # with the form around the file
# Vue compiles its templates in the page, and so needs eval. Nothing may come from, or go to, another host.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


class Guard:
    def __init__(self, app: App, port: int, token: str) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {f"{name}:{port}".encode() for name in ("127.0.0.1", "localhost")}
        self.cookie = f"onstream-{port}".encode()  # cookies take no account of ports

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        headers = dict(scope["headers"])
        host, origin = headers.get(b"host"), headers.get(b"origin")
        # The host defeats a name that has been pointed at this machine, and the origin any other page.
        if host not in self.hosts or origin not in (None, b"http://" + host):
            return await _reply(scope, send, 403, "This page opens only at the address that onstream serve printed.")
        offered = parse_qs(scope.get("query_string", b"").decode("latin-1")).get("token", [""])[0].encode()
        if scope["type"] == "http" and secrets.compare_digest(offered, self.token):
            cookie = self.cookie + b"=" + self.token + b"; HttpOnly; SameSite=Strict; Path=/"
            return await _reply(scope, send, 303, "", [(b"set-cookie", cookie), (b"location", b"/")])
        cookies = (part.strip().partition(b"=") for part in headers.get(b"cookie", b"").split(b";"))
        known = any(name == self.cookie and secrets.compare_digest(value, self.token) for name, _, value in cookies)
        # A page on another port of this machine sends the cookie too, and no origin with a plain link or picture.
        if not known or headers.get(b"sec-fetch-site") in (b"same-site", b"cross-site"):
            return await _reply(scope, send, 403, "Open the link that onstream serve printed, with its token.")
        length = headers.get(b"content-length", b"0")
        if b"transfer-encoding" in headers or not length.isdigit() or int(length) > _REQUEST_BYTES:
            return await _reply(scope, send, 413, f"A file may be at most {UPLOAD_BYTES / 1e6:g} MB.")
        return await self._pass_on(scope, receive, send)

    async def _pass_on(self, scope: Message, receive: Receive, send: Send) -> None:
        browser_left = False

        async def receive_and_watch() -> Message:
            nonlocal browser_left
            message = await receive()
            browser_left |= message["type"] == "http.disconnect"
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        try:
            await self.app(scope, receive_and_watch, send_with_headers)
        except RuntimeError:
            if not browser_left:  # Starlette raises this for a file that was asked for and is no longer wanted
                raise


async def _reply(scope: Message, send: Send, status: int, text: str, headers: list[Any] | None = None) -> None:
    if scope["type"] == "websocket":
        return await send({"type": "websocket.close", "code": 1008})
    plain = [(b"content-type", b"text/plain; charset=utf-8"), (b"cache-control", b"no-store")]
    await send({"type": "http.response.start", "status": status, "headers": [*plain, *_HEADERS, *(headers or ())]})
    return await send({"type": "http.response.body", "body": text.encode()})
