"""File names from users' text."""

import re
import unicodedata


def file_stem(words: str) -> str:
    """Letters, digits and hyphens only, so that it is safe in a path, a header and a shell."""
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain)[:60].strip("-") or "flipbench"
