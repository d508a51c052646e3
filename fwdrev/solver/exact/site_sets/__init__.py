"""For a small day: a column is all that one site does. No tour or trunk truck of a column is fractional."""

from .formulation import SiteSetFormulation
from .listing import list_site_sets

__all__ = ["SiteSetFormulation", "list_site_sets"]
