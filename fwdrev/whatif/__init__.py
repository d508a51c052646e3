"""What-ifs: variants of a day, and what their plans come to side by side."""

from .changes import PLANNING_SECTIONS
from .checking import VariationError
from .comparison import Comparison, Outcome
from .page import as_html
from .tables import as_csv, as_json, as_text
from .variants import Source, Variant, build_variants, new_warnings, parse_closures, parse_vary

__all__ = [
    "PLANNING_SECTIONS",
    "Comparison",
    "Outcome",
    "Source",
    "Variant",
    "VariationError",
    "as_csv",
    "as_html",
    "as_json",
    "as_text",
    "build_variants",
    "new_warnings",
    "parse_closures",
    "parse_vary",
]
