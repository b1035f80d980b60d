"""What every request and socket must pass before the app sees it."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pipeline.app.folder import MAX_UPLOAD_BYTES, TOO_LARGE

# A form wraps an uploaded file in a few lines of its own.
MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES + 10_000
_HEADERS = {
    # Vue compiles its templates in the browser, which needs eval.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'; form-action 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Lets in only those who have the token, came by our own address, and send no more than fits.

    The token comes once in the address, and from then on in a cookie.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self._token = app, token
        # Browsers share cookies between ports, and leave port 80 out of an address.
        self._cookie = f"vaxalloc-{port}"
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if self._is_token(request.query_params.get("token")):
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        if (refusal := self._refusal(request)) is None:
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return PlainTextResponse("This app answers only at 127.0.0.1 and localhost.", 403)
        # A page on another port would get our cookie, and sends no Origin for an image or script.
        embedded = headers.get("sec-fetch-site") in ("same-site", "cross-site")
        embedded &= headers.get("sec-fetch-dest") != "document"
        if embedded or headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("Other pages may not use this app.", 403)
        offered = (
            request.query_params.get("token"),
            request.cookies.get(self._cookie),
            headers.get("authorization", "").removeprefix("token "),
        )
        if not any(map(self._is_token, offered)):
            advice = "Open the whole address that vaxalloc serve printed, with its token."
            return PlainTextResponse(advice, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > MAX_REQUEST_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self._token.encode())
