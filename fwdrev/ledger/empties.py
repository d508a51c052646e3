"""The returnable empties that each customer holds: what it got, less what it gave back, since the first day."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

from ..model import Case
from ..model.held import Held
from .database import reading

# A product is returnable once any of it has come back, or if an empty one has a weight.
BALANCES = """
WITH sums AS (
    SELECT
        customer, product, sum((delivered - collected) * (date < ?1)) AS opening,
        sum(delivered * (date >= ?1)) AS delivered, sum(collected * (date >= ?1)) AS collected,
        sum(delivered - collected) AS balance, sum(collected) AS ever_back
    FROM customer_movements WHERE date <= ?2 GROUP BY customer, product
)
SELECT customer, product, opening, delivered, collected, balance FROM sums
WHERE (opening OR delivered OR collected) AND product IN (
    SELECT product FROM sums WHERE ever_back > 0 UNION SELECT product FROM products WHERE empty_kg > 0
)
ORDER BY customer, product
"""


def with_empties_held(case: Case, out: Path) -> Case:
    """As they stand on the morning of its day."""
    eve = (case.date - dt.timedelta(days=1)).isoformat()
    with reading(out) as ledger:
        rows = ledger.execute(BALANCES, [eve, eve])
        held = tuple(Held(row["customer"], row["product"], row["balance"]) for row in rows if row["balance"])
    return replace(case, empties_held=held)
