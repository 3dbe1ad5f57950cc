"""What every request passes before it reaches a route."""

from urllib.parse import unquote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dispatcher.web.address import is_loopback
from dispatcher.web.pages import PAGE_PATHS, POLICY, sign_in_page
from dispatcher.web.tokens import SUPERVISOR, TOKEN_VARIABLE, Access, Tokens
from streams.message import MAX_EVENT_BYTES

PUBLIC_PATHS = frozenset({"/healthz", "/readyz", "/metrics"})
COOKIE = "pick_dispatcher_token"

_HEADERS = {
    "content-security-policy": POLICY,
    "cache-control": "no-store",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """Admits a request, and leaves its `Access` in `request.state.access`."""

    def __init__(self, app: ASGIApp, tokens: Tokens | None, loopback: bool) -> None:
        self._app = app
        self._tokens = tokens
        self._loopback = loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        send = _with_headers(send)
        try:
            if scope["path"] not in PUBLIC_PATHS:
                request.state.access = self._admit(request)
            if request.method not in ("GET", "HEAD"):
                _check_origin(request)
                _check_content_type(request)
        except HTTPException as refusal:
            await _answer(request, refusal)(scope, receive, send)
        else:
            await self._app(scope, _bounded(receive), send)

    def _admit(self, request: Request) -> Access:
        if self._tokens is not None:
            if access := self._tokens.access(_presented_token(request)):
                return access
            raise HTTPException(401, "This needs a valid token.", {"www-authenticate": "Bearer"})
        if not self._loopback:
            raise HTTPException(
                403, f"Only health and metrics are served on this address until {TOKEN_VARIABLE} is set."
            )
        # A website can point its own name at 127.0.0.1, but the browser then sends that name.
        if not is_loopback(_host_name(request.headers.get("host", ""))):
            raise HTTPException(403, f"Use localhost or 127.0.0.1. Other names need {TOKEN_VARIABLE}.")
        return SUPERVISOR


def bearer_token(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _presented_token(request: Request) -> str:
    """A browser holds one token at a time, so a truck's link leaves no supervisor's rights on a tablet."""
    bearer = bearer_token(request)
    return unquote(request.cookies.get(COOKIE, "")) if bearer is None else bearer


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _check_origin(request: Request) -> None:
    """Browsers send Sec-Fetch-Site only to HTTPS and loopback, and Origin always. Programs send neither."""
    headers = request.headers
    if "sec-fetch-site" in headers:
        ours = headers["sec-fetch-site"] == "same-origin"
    elif "origin" in headers:
        ours = headers["origin"].lower().partition("://")[2] == headers.get("host", "?").lower()
    else:
        ours = True
    if not ours:
        raise HTTPException(403, "Another website may not send commands.")


def _check_content_type(request: Request) -> None:
    """No form can send JSON, and another site's script needs a preflight that is never granted."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(415, "Send the body as application/json.")


def _answer(request: Request, refusal: HTTPException) -> Response:
    if refusal.status_code == 401 and request.scope["path"] in PAGE_PATHS:
        return sign_in_page(401, refusal.headers)
    return JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)


def _bounded(receive: Receive) -> Receive:
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MAX_EVENT_BYTES:
            raise HTTPException(413, f"A body may have at most {MAX_EVENT_BYTES:,} bytes.")
        return message

    return counting


def _with_headers(send: Send) -> Send:
    async def adding(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        await send(message)

    return adding
