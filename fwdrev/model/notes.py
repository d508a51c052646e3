"""What a plan says of its day as a whole."""

from .case import Case


def day_notes(case: Case) -> tuple[str, ...]:
    if any(customer.deliver for customer in case.customers):
        return ()
    has_returns = any(customer.collect for customer in case.customers)
    return ("There are no orders for this day, only returns." if has_returns else "There are no orders for this day.",)
