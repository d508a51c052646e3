"""Why a customer stays unserved or a site short of empties, and what would mend it. See docs/remedies.md."""

from .entries import explain_merged, explain_unserved
from .short_lines import explain_short_lines, still_short
from .shortfalls import explain_overflows, explain_shortfalls

__all__ = [
    "explain_merged",
    "explain_overflows",
    "explain_short_lines",
    "explain_shortfalls",
    "explain_unserved",
    "still_short",
]
