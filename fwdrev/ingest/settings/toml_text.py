"""Settings as the text of a settings.toml."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..formats.cells import cell_text


def toml_text(sections: Mapping[str, Mapping[str, Any]]) -> str:
    blocks = [
        "\n".join([f"[{name}]", *(toml_pair(key, value) for key, value in section.items())])
        for name, section in sections.items()
    ]
    return "\n\n".join(blocks) + "\n"


def toml_pair(key: str, value: object) -> str:
    return f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else toml_value(key)} = {toml_value(value)}"


def toml_value(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return cell_text(value)
        case list() | tuple():
            return f"[{', '.join(map(toml_value, value))}]"
        case dict():
            return f"{{ {', '.join(toml_pair(*pair) for pair in value.items())} }}"
        case _:
            return json.dumps(cell_text(value), ensure_ascii=False).replace("\x7f", "\\u007f")
