"""The company's logo, embedded so that a page needs no other file."""

import base64
import re
from pathlib import Path

MOST_KB = 300  # every sheet carries a copy
_SIGNATURES = {
    "image/png": rb"\x89PNG\r\n",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/svg+xml": rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].*)?<svg[\s>]",
}


def logo_uri(path: Path) -> str | None:
    """None unless `path` is a PNG, JPEG or SVG file of a fair size."""
    try:
        if not path.is_file() or path.stat().st_size > MOST_KB * 1000:
            return None
        content = path.read_bytes()
    except OSError:
        return None
    kind = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, content)), None)
    return kind and f"data:{kind};base64,{base64.b64encode(content).decode()}"
