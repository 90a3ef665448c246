"""Responses that a browser saves and never renders."""

import re
from typing import Any
from urllib.parse import quote

from fastapi import Response

FILE: dict[int | str, dict[str, Any]] = {200: {"description": "A file.", "content": {"*/*": {}}}}


def attachment_headers(filename: str) -> dict[str, str]:
    name = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]', "_", filename).strip(". ") or "download"
    plain = re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return {"Content-Disposition": f'attachment; filename="{plain}"{exact}'}


def download(content: bytes | str, *, filename: str, media_type: str) -> Response:
    return Response(content, media_type=media_type, headers=attachment_headers(filename))
