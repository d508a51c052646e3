"""What a day and its plan are. Immutable, free of I/O, and independent of the rest of the package."""

from .accounts import StockAccount, stock_accounts
from .case import Case, Customer, Place, Roads, Site, Stock, VehicleType
from .plan import Cancellation, Plan, Shortfall, Stop, StopLine, Tour, Truck, TrunkTrip, Unserved
from .products import Line, Product
from .progress import Progress
from .rerun import Rerun
from .settings import Settings
from .truck_rules import Break, TruckRules

__all__ = [
    "Break",
    "Cancellation",
    "Case",
    "Customer",
    "Line",
    "Place",
    "Plan",
    "Product",
    "Progress",
    "Rerun",
    "Roads",
    "Settings",
    "Shortfall",
    "Site",
    "Stock",
    "StockAccount",
    "Stop",
    "StopLine",
    "Tour",
    "Truck",
    "TruckRules",
    "TrunkTrip",
    "Unserved",
    "VehicleType",
    "stock_accounts",
]
