"""What every request passes first: access, the limit on its size, and the headers that its response gets."""

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flipbench_backend.api.access import Access
from flipbench_backend.api.errors import error_response

PREFIX = "/api/v1"
MOST_JSON_BYTES = 2_000_000
FORM_ALLOWANCE = 65_536
"""What a multipart body may hold beside its file."""

_OPEN_PATHS = {f"{PREFIX}/{name}" for name in ("health", "session", "openapi.json")}
_UPLOAD_ENDINGS = ("/instances", "/check", "/imports")

# Plotly styles its plots inline, and exports PNG by drawing an SVG blob into an image.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Gate:
    """ASGI middleware, so that a refusal comes before any of the body is read."""

    def __init__(self, app: ASGIApp, *, access: Access, max_upload_bytes: int) -> None:
        self._app, self._access, self._max_upload_bytes = app, access, max_upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = HTTPConnection(scope)
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        try:
            self._admit(request, path)
            receive = self._bounded(request, path, receive)
        except HTTPException as refusal:
            response = error_response(refusal.status_code, refusal.detail, headers=refusal.headers)
            return await response(scope, receive, send_with_headers)
        await self._app(scope, receive, send_with_headers)

    def _admit(self, request: HTTPConnection, path: str) -> None:
        if reason := self._access.foreign(request):
            raise HTTPException(403, reason)
        if not path.startswith(PREFIX) or path in _OPEN_PATHS:
            return
        level = self._access.level(request)
        if level == "none":
            detail = "This server needs its token. Sign in, or send the header Authorization: Bearer TOKEN."
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        if level == "read" and request.scope["method"] not in ("GET", "HEAD"):
            raise HTTPException(403, "This token allows reading only.")

    def _bounded(self, request: HTTPConnection, path: str, receive: Receive) -> Receive:
        is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
        if is_form and path.endswith(_UPLOAD_ENDINGS):
            limit = self._max_upload_bytes + FORM_ALLOWANCE
            advice = "Compress it, or raise FLIPBENCH_MAX_UPLOAD_BYTES."
            refusal = HTTPException(413, f"The upload is over the limit of {self._max_upload_bytes:,} bytes. {advice}")
        else:
            limit = MOST_JSON_BYTES
            refusal = HTTPException(413, f"The request is over {limit:,} bytes. Only a multipart upload may be larger.")
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > limit:
            raise refusal
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise refusal
            return message

        return receive_within_limit
