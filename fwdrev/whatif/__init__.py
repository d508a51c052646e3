"""What-ifs: variants of a day, and what their plans come to side by side."""

from .changes import PLANNING_SECTIONS
from .checking import VariationError
from .comparison import Comparison, Outcome
from .figures import Figures
from .own_stock import has_counts, with_own_stock
from .page import as_html
from .tables import as_csv, as_json, as_text
from .variants import Source, Variant, build_variants, new_warnings, parse_closures, parse_vary, varied

__all__ = [
    "PLANNING_SECTIONS",
    "Comparison",
    "Figures",
    "Outcome",
    "Source",
    "Variant",
    "VariationError",
    "as_csv",
    "as_html",
    "as_json",
    "as_text",
    "build_variants",
    "has_counts",
    "new_warnings",
    "parse_closures",
    "parse_vary",
    "varied",
    "with_own_stock",
]
