"""Settings as the text of a settings.toml. Most commands write none, so tomlkit is imported late."""

from collections.abc import Mapping
from typing import Any


def toml_text(sections: Mapping[str, Any]) -> str:
    import tomlkit

    return tomlkit.dumps(sections)


def toml_pair(key: str, value: object) -> str:
    """On one line."""
    return toml_text({key: _inline(value)}).strip()


def _inline(value: object) -> object:
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value
