"""How far a stated figure may be from the true one."""

TOLERANCE_MIN = 1e-3
UNNOTICED_DELAY_MIN = 1 + TOLERANCE_MIN  # of a frozen tour, at each stop
TOLERANCE_KM = 1e-2
TOLERANCE_KG = 1e-3
TOLERANCE_MONEY = 1e-2


def lies_between(minute: float, first_min: float, last_min: float) -> bool:
    return first_min - TOLERANCE_MIN <= minute <= last_min + TOLERANCE_MIN
