"""Returnable empties that are out with a customer."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Held:
    customer: str
    product: str
    items: int  # negative where more came back than the ledger saw go out
