"""Who may do what."""

import hmac
import ipaddress
from typing import Literal, TypeAlias
from urllib.parse import urlsplit

from pydantic import SecretStr
from starlette.requests import HTTPConnection

from flipbench.errors import InputError
from flipbench_backend.settings import Settings

Level: TypeAlias = Literal["write", "read", "none"]

COOKIE = "flipbench_session"


class Access:
    """Without a token, only this machine's own pages and programs are served. With one, whoever holds it."""

    def __init__(self, settings: Settings) -> None:
        self.token_required = bool(settings.token)
        if not (self.token_required or is_loopback(settings.host)):
            raise InputError(f"Serving on {settings.host} lets other machines in, so set FLIPBENCH_TOKEN to a secret.")
        tokens: dict[Level, SecretStr | None] = {"write": settings.token, "read": settings.read_token}
        self._cookies = {level: cookie_for(token.get_secret_value()) for level, token in tokens.items() if token}
        self._allowed_hosts = settings.allowed_hosts

    def level_of_token(self, token: str) -> Level:
        return self._level_of_cookie(cookie_for(token))

    def level(self, request: HTTPConnection) -> Level:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.level_of_token(token.strip())
        return self._level_of_cookie(request.cookies.get(COOKIE, ""))

    def foreign(self, request: HTTPConnection) -> str | None:
        """Why the request may have been made by another site's page, or None."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.token_required:
            name = _hostname(f"//{host}")
            if not (is_loopback(name) or name in self._allowed_hosts):
                return f"The Host {host!r} is not this machine. To serve under another name, set FLIPBENCH_TOKEN."
        if origin is None or origin.partition("://")[2].lower() == host.lower():
            return None
        # A proxy may have rewritten Host. No page can forge Sec-Fetch-Site.
        behind_proxy = self.token_required and request.headers.get("sec-fetch-site") == "same-origin"
        if behind_proxy or _hostname(origin) in self._allowed_hosts:
            return None
        return f"The Origin {origin!r} is another site, and other sites' pages may not use this server."

    def _level_of_cookie(self, cookie: str) -> Level:
        if not self.token_required:
            return "write"
        for level, expected in self._cookies.items():
            if hmac.compare_digest(cookie.encode(errors="replace"), expected.encode()):
                return level
        return "none"


def cookie_for(token: str) -> str:
    """Derived from the token, so that every API process accepts it and a new token signs everyone out."""
    return hmac.new(token.encode(errors="replace"), b"flipbench session", "sha256").hexdigest()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _hostname(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
