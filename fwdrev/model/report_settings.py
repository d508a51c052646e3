from typing import Literal

from pydantic import Field

from .section import Section


class ReportSettings(Section):
    """How the sheets look. `logo` and `templates` are paths from the case folder."""

    company: str = ""
    logo: str | None = None
    language: Literal["en", "es"] = "en"
    paper: Literal["A4", "Letter"] = "A4"
    currency: str = ""
    unit: str = ""  # blank: "unit", in the sheets' language
    unit_plural: str = ""  # blank: `unit` with an s
    reload_min: float = Field(default=20, ge=0)  # between a truck's return and its next departure
    templates: str | None = None
    delivery_notes: bool = False
