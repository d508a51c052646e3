"""What a day and its plan are. Immutable, free of I/O, and independent of the rest of the package."""

from .accounts import StockAccount, product_accounts, stock_accounts
from .case import Case, Customer, Place, Roads, Site, Stock, VehicleType
from .driver import Driver
from .plan import (
    Cancellation,
    Overflow,
    Plan,
    Shortfall,
    ShortLine,
    Stop,
    StopLine,
    Tour,
    Truck,
    TrunkLine,
    TrunkTrip,
    Unserved,
)
from .products import Line, Product
from .progress import Progress
from .rerun import Rerun
from .settings import Settings
from .traffic import Period
from .truck_rules import Break, TruckRules

__all__ = [
    "Break",
    "Cancellation",
    "Case",
    "Customer",
    "Driver",
    "Line",
    "Overflow",
    "Period",
    "Place",
    "Plan",
    "Product",
    "Progress",
    "Rerun",
    "Roads",
    "Settings",
    "ShortLine",
    "Shortfall",
    "Site",
    "Stock",
    "StockAccount",
    "Stop",
    "StopLine",
    "Tour",
    "Truck",
    "TruckRules",
    "TrunkLine",
    "TrunkTrip",
    "Unserved",
    "VehicleType",
    "product_accounts",
    "stock_accounts",
]
