"""The Jinja templates: ours, and the user's that stand in for them."""

import re
import traceback
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import (
    ChoiceLoader,
    Environment,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateNotFound,
    TemplateSyntaxError,
)
from jinja2.environment import TemplateModule
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from ..drawings.projection import svg_points
from ..drawings.stock_chart import stock_chart
from ..sheets.alerts import unserved_order
from ..sheets.day import title
from ..sheets.items import in_words, listed, weights
from ..sheets.navigation import directions_url
from ..sheets.outlook import missing_goods
from ..sheets.overview import usual_percent
from ..sheets.phones import first_number, phone_parts
from ..sheets.truck_sheet import break_place
from ..wording import printable
from .compiled_templates import CompiledTemplates, KeptTemplates

_LONG_WORD = re.compile(r"\S{24}")


class OverrideError(Exception):
    """One of the user's templates cannot be used."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place, self.cause = place, cause


class _Overridden(SandboxedEnvironment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """A macro that the user's copy of a template lacks, such as one added since, is taken from ours."""
        if isinstance(obj, TemplateModule) and not hasattr(obj, attribute):
            with suppress(TemplateNotFound):
                obj = self.get_template(f"fwdrev/{obj.__name__}").module
        return super().getattr(obj, attribute)


# The sandbox's checks are compiled in, and so are the options that this file gives.
_PLAIN, _SANDBOXED = KeptTemplates(Path(__file__)), CompiledTemplates()


class Pages:
    """Renders templates with the same `shared` variables. An override reaches ours as `fwdrev/NAME`."""

    def __init__(self, overrides: Path | None, **shared: object) -> None:
        self._overrides = overrides
        ours = FileSystemLoader(str(files("fwdrev.reports") / "templates"))
        loaders = [ours, PrefixLoader({"fwdrev": ours})]
        self._jinja = (_Overridden if overrides else Environment)(
            loader=ChoiceLoader([FileSystemLoader(overrides, "utf-8-sig"), *loaders] if overrides else loaders),
            autoescape=True,
            undefined=StrictUndefined,
            finalize=lambda value: printable(value) if type(value) is str else value,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            bytecode_cache=_SANDBOXED if overrides else _PLAIN,
        )
        self._jinja.globals.update(
            shared,
            directions_url=directions_url,
            break_place=break_place,
            in_words=in_words,
            listed=listed,
            missing_goods=missing_goods,
            phone_parts=phone_parts,
            stock_chart=stock_chart,
            unserved_order=unserved_order,
            usual_percent=usual_percent,
            weights=weights,
        )
        self._jinja.filters.update(
            name=title, points=svg_points, text=_text, url=quote, dial=first_number, css_string=_css_string
        )

    def render(self, template: str, **variables: object) -> Markup:
        try:
            return Markup(self._jinja.get_template(template).render(variables))
        except Exception as error:
            if self._overrides is None:
                raise
            raise OverrideError(self._place_of_fault(error) or template, str(error)) from error

    def _place_of_fault(self, error: Exception) -> str | None:
        if isinstance(error, TemplateSyntaxError):
            return f"{error.name}:{error.lineno}"
        frames = [(Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        return next((f"{file.name}:{line}" for file, line in reversed(frames) if self._overrides in file.parents), None)


def _text(text: str) -> Markup:
    """The user's words, kept from turning their neighbours right to left and from running out of their column."""
    return Markup('<bdi class="unbroken">{}</bdi>' if _LONG_WORD.search(text) else "<bdi>{}</bdi>").format(
        printable(text)
    )


def _css_string(text: str) -> Markup:
    escaped = re.sub(r"[^\w ,.:·-]", lambda match: f"\\{ord(match[0]):06x} ", printable(text))
    return Markup(f'"{escaped}"')
