"""Who may talk to the planner, and how much they may send."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 32 * 2**20
_MOST_REQUEST_BYTES = 2**20
_HEADERS = {
    # Pictures may come from elsewhere, for the base map. Scripts and styles may not.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data: https: http:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Referrer-Policy": "strict-origin",  # the path holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path. A cookie would also go to other local ports."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{host}:{port}".removesuffix(":80") for host in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers, token = Headers(scope=scope), scope["path"].lstrip("/").partition("/")[0]
        own = f"http://{headers.get('host')}"
        if headers.get("host") not in self._hosts or headers.get("origin", own) != own:
            return PlainTextResponse("The planner answers only its own page on 127.0.0.1.", 403)
        if not secrets.compare_digest(token.encode(), self._token):
            return PlainTextResponse("Open the whole address that radioshed serve printed.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        most = MOST_UPLOAD_BYTES if scope["path"].endswith("/upload") else _MOST_REQUEST_BYTES
        if int(headers.get("content-length", 0)) > most:
            return PlainTextResponse(f"The planner takes at most {most // 2**20} MB at once.", 413)
        return None
