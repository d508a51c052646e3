"""Why something was left undone, and what would fix it. docs/remedies.md says what a remedy promises."""

from collections.abc import Mapping, Sequence
from string import Formatter
from typing import NamedTuple, TypeVar

from .measure import Measure
from .plan import Figures, Reason

_Figure = TypeVar("_Figure")
_FURTHER = "also"
_OF_ROOM = ("units", "capacity", "missing", "ordered", "stock", "spare", "trunk_capacity", "required", "room", "excess")
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CLOSED_ON = tuple(f"closed_on_{weekday.lower()}s" for weekday in _WEEKDAYS)
_ANOTHER_DAY = "Deliver on another day, or agree on a time and give it as the order's hours."

# cause -> (reason, message). The fields of a message are the keys of the exception's `figures`.
# Published plans are worded again from these, so a cause keeps its name and gains no field.
MESSAGES: dict[str, tuple[Reason, str]] = {
    "no_location": ("no_location", "Has no coordinates and no road distances. Add them, or run `fwdrev geocode`."),
    "no_road": ("out_of_reach", "No road leads there and back from any site in reach. Check the distances table."),
    "no_zone": ("out_of_reach", "No site serves the zone {zone}. Add it to the zones of the nearest site."),
    "too_far": (
        "out_of_reach",
        "{km} km from the nearest site that may serve it, {site}; the limit is {limit_km} km."
        " If the location is right, raise service_radius_km to {km}.",
    ),
    "no_trucks": ("fleet", "No site in reach has a truck. Add a large enough one at {site} to the fleet table."),
    "truck_too_small": (
        "fleet",
        "Needs a truck of {units} units; the largest in reach, at {site}, takes {capacity}. Add such a truck there.",
    ),
    "type_not_there": (
        "fleet",
        "Admits only trucks of type {types}, and {site} has none. Add a large enough one at {fleet}.",
    ),
    "admits_only": ("fleet", "Admits only trucks of type {types}."),
    "too_bulky": (
        "fleet",
        "{units:,} units; the {type} at {site} takes {capacity:,}."
        " Send a larger one: raise capacity at {fleet} to {units}.",
    ),
    "too_heavy": (
        "fleet",
        "{kg:,} kg; the {type} at {site} takes {max_kg:,}. Send one that takes more: raise max_kg at {fleet} to {kg}.",
    ),
    "item_too_bulky": (
        "fleet",
        "One item of {product} needs {units:,} units; a truck at {fleet} takes {capacity:,}."
        " If the products table is right, raise capacity there to {units}.",
    ),
    "item_too_heavy": (
        "fleet",
        "One item of {product} weighs {kg:,} kg; a truck at {fleet} takes {max_kg:,}."
        " If the products table is right, raise max_kg there to {kg}.",
    ),
    "outranked_for_trucks": ("fleet", "Left out for customers of higher priority."),
    "outranked_for_stock": ("stock", "Left out for customers of higher priority."),
    "too_many_loads": ("fleet", "Needs {loads} full trucks; one customer gets {limit} at most. Check the quantity."),
    "fleet_busy": (
        "fleet",
        "Every truck at {sites} that could take it is in use ({trucks} in all), and {missing} units stay unserved."
        " Add a truck of the largest type there.",
    ),
    "fleet_short": ("fleet", "Too few trucks. Add more of the largest type at {sites}."),
    "fleet_may_run_short": ("fleet", "Trucks may run short at {sites}: if so, add more of the largest type."),
    "type_busy": (
        "fleet",
        "Every truck at {sites} that could take it is in use ({trucks} in all), and {missing} units stay unserved."
        " Add a truck at {fleet}.",
    ),
    "type_short": ("fleet", "Too few trucks. Add more at {fleet}."),
    "type_may_run_short": ("fleet", "Trucks may run short at {fleet}: if so, add more."),
    "trucks_tried": ("fleet", "A trial served all who wait for a truck with these added: {added}."),
    "trucks_at_most": ("fleet", "Add at most these, with which every visit could have its own: {added}."),
    "drivers_short": (
        "fleet",
        "Too few drivers: a truck stands idle. In drivers, add these or call them in, for the whole shift: {added}.",
    ),
    "drivers_may_run_short": (
        "fleet",
        "Drivers may run short: if so, add at most these, for the whole shift: {added}.",
    ),
    "drivers_off": ("fleet", "Off today at {site}: {names}. A stand-in may be all that it takes."),
    "drivers_too": ("fleet", "Drivers are needed too. In drivers, add these, for the whole shift: {added}."),
    "drivers_shifts_too": ("window", "Drivers at {fleet} have shifts of their own. Extend those as far."),
    "at_its_limit": ("fleet", "A truck at {fleet} has the room and the time for it, but {setting} is {limit}."),
    "busy_in_traffic": (
        "fleet",
        "A truck at {fleet} has the room for it, and would have the time but for the traffic.",
    ),
    "late_in_traffic": ("window", "Slow traffic is the cause: at the usual speed there would be time."),
    "later_in_traffic": ("window", "Slow traffic is part of the cause."),
    "hurried_by_traffic": ("stock", "But for the slow traffic, it could wait for the incoming stock."),
    "beyond_range": (
        "out_of_reach",
        "The way there and back is {km} km, and a truck at {fleet} drives {limit_km} km a day. Raise max_km to {km}.",
    ),
    "spell_too_long": (
        "window",
        "A driver at {fleet} works {limit} min at most without a break, and no break keeps this visit within that."
        " Raise break_after_min by {minutes}.",
    ),
    "slow_unloading": (
        "fleet",
        "The trucks lack time, not room: this stop lasts {minutes} min of their {day}, with {units} units at"
        " per_unit_min = {per_unit_min}. If that is wrong, correct per_unit_min under [service].",
    ),
    "long_stop": (
        "fleet",
        "The trucks lack time, not room: this stop lasts {minutes} min of their {day}."
        " If that is wrong, correct {setting}.",
    ),
    "long_way": (
        "fleet",
        "The way there and back takes {minutes} min of a truck's {day}."
        " If that is wrong, correct the location, the distances or speed_kmh.",
    ),
    "or_second_tour": (
        "fleet",
        "Or set tours_per_truck to {tours}: a second tour for the {type} at {site} would serve it.",
    ),
    "or_one_more_tour": (
        "fleet",
        "Or raise tours_per_truck to {tours}: one more tour for the {type} at {site} would serve it.",
    ),
    "or_more_tours": ("fleet", "Or raise tours_per_truck at {fleet}: more tours would serve it."),
    "window_closed": (
        "window",
        "The window closes at {latest}, but a loaded truck from {site} is there at {arrive} at the earliest."
        " Extend the window by {minutes} min.",
    ),
    "window_too_short": ("window", "The window closes at {latest}, too soon for a truck from {site}. Extend it."),
    **{cause: ("window", f"Closed on {day}s. {_ANOTHER_DAY}") for cause, day in zip(CLOSED_ON, _WEEKDAYS, strict=True)},
    "closed_that_day": ("window", f"Closed on {{date}}. {_ANOTHER_DAY}"),
    "closed_between": ("window", "Closed from {closes} to {opens}."),
    "closed_until": ("window", "Closed until {opens}."),
    "window_opens_at": ("window", "The window opens at {opens}."),
    "shop_closes_early_by": (
        "window",
        "A loaded truck from {site} can start at {arrive} at the earliest, after closing time at {closes}."
        " Extend the hours by {minutes} min.",
    ),
    "shop_closes_early": ("window", "Closing time, {closes}, is too soon for a truck from {site}. Extend the hours."),
    "site_opens_late_by": (
        "window",
        "{site} opens at {opens}, too late for this visit. Move its window_start {minutes} min earlier.",
    ),
    "site_opens_late": ("window", "{site} opens at {opens}, too late for this visit. Move its window_start earlier."),
    "site_closes_early_by": (
        "window",
        "{site} closes at {closes}, and the truck would be back at {back}. Move its window_end {minutes} min later.",
    ),
    "site_closes_early": ("window", "{site} closes at {closes}, before the truck is back. Move its window_end later."),
    "back_too_late": (
        "window",
        "A truck from {site} would be back at {back}, and the day ends at {end}. Raise horizon_min by {minutes}.",
    ),
    "day_too_short": ("window", "The day ends at {end}, before a truck from {site} is back. Raise horizon_min."),
    "shift_starts_late_by": (
        "window",
        "The shift at {fleet} starts at {start}, too late for this visit. Move shift_start {minutes} min earlier.",
    ),
    "shift_starts_late": (
        "window",
        "The shift at {fleet} starts at {start}, too late for this visit. Move shift_start earlier.",
    ),
    "shift_ends_early_by": (
        "window",
        "The shift at {fleet} ends at {end}, and the truck would be back at {back}."
        " Move shift_end {minutes} min later.",
    ),
    "shift_ends_early": (
        "window",
        "The shift at {fleet} ends at {end}, before the truck is back. Move shift_end later.",
    ),
    "shift_too_short_by": (
        "window",
        "The longest shift at {fleet}, {longest} min, is too short to go there and back."
        " Raise max_shift_min by {minutes}.",
    ),
    "shift_too_short": (
        "window",
        "The longest shift at {fleet}, {longest} min, is too short to go there and back. Raise max_shift_min.",
    ),
    "break_does_not_fit": (
        "window",
        "The break at {fleet}, {length} min starting between {start} and {end}, cannot be fitted around this visit."
        " Move break_end later.",
    ),
    "detour_only": (
        "window",
        "A tour from {site} has to go or return by way of other customers."
        " If their times do not allow that, add the direct road to the distances table.",
    ),
    "stock_short": (
        "stock",
        "Too little stock: {ordered} units are ordered, and the sites can supply {stock}."
        " Add at least {missing} units at {site} to serve them all.",
    ),
    "stock_low": ("stock", "Too little stock. Add more at {sites}."),
    "stock_may_run_short": ("stock", "Stock may run short at {sites}: if so, add more."),
    "stock_needs_partial_loads": (
        "stock",
        "{site} is {missing} units short. The plants have {spare} to spare, but none a full trunk load of"
        " {trunk_capacity}. Set partial_loads = true under [trunk].",
    ),
    "stock_arrives_late": (
        "stock",
        "Must leave {site} before the replenishment arrives at {arrival}."
        " Add at least {missing} units of opening stock there to serve all who cannot wait.",
    ),
    "opening_stock_low": (
        "stock",
        "Must leave {site} before the replenishment arrives at {arrival}. Add opening stock at {sites}.",
    ),
    "made_too_late_by": (
        "stock",
        "Must leave {site} before its production is ready at {arrival}."
        " Add at least {missing} units of opening stock there to serve all who cannot wait.",
    ),
    "made_too_late": (
        "stock",
        "Must leave {site} before its production is ready at {arrival}. Add opening stock at {sites}.",
    ),
    "made_after_convoy": (
        "stock",
        "Only the opening stock of {site} can go to a depot, not its production, which is ready at {arrival}.",
    ),
    "stock_ready_at": ("stock", "The stock for it is ready at {site} at {arrival}."),
    "stock_convoy_left": (
        "stock",
        "{site} is {missing} units short, and the day's replenishments have left."
        " Find that much stock there, or deliver on another day.",
    ),
    "time_limit": ("time_limit", "The search stopped before it found room for this visit. Allow it more time."),
    "empties_short": (
        "stock",
        "{site} must close with {required} empties and is {missing} short: no more can be brought there."
        " Lower empties_required by {missing}.",
    ),
    "empties_short_so_far": (
        "stock",
        "{site} must close with {required} empties, and was {missing} short when the search stopped."
        " Lower empties_required.",
    ),
    "product_short": (
        "stock",
        "Too little {product} at {site}: its customers are {missing:,} short in all."
        " Add {missing:,} of {product} to the opening stock of {site} (full, in stocks).",
    ),
    "product_short_too": (
        "stock",
        "Customers of {sites} lack it too, and would get a share. Add what they lack as well.",
    ),
    "products_short_too": (
        "stock",
        "Other products are short too. Add what they lack as well, or they may take its room on the trunk trucks.",
    ),
    "product_not_in_time": ("stock", "The tour must leave before more can be loaded, at {arrival}."),
    "product_needs_trunk": ("stock", "{plant} could spare {spare:,}, but has no trunk truck to bring them."),
    "product_needs_pallet": ("stock", "{plant} could spare {spare:,}, which is less than a pallet of {pallet:,}."),
    "product_convoy_left": ("stock", "{plant} could spare {spare:,}, but the trunk trucks have gone."),
    "trunk_count": (
        "stock",
        "Too few trunk trucks: count under [trunk] is {count}. Raise it to {enough}, and it is no limit today.",
    ),
    "product_empties_short": (
        "stock",
        "{site} must close with {required:,} empties of {product}, and is {missing:,} short."
        " Lower empties_required of {product} there by {missing:,}.",
    ),
    "yard_overflows": (
        "stock",
        "{site} closes with {room:,} units of empties, and its yard holds {limit:,}."
        " Find room for {excess:,} more, and raise max_empties there to {room:,}.",
    ),
    "yard_overflows_elsewhere": ("stock", "Do so at the other sites that overflow too, or the empties may move here."),
    "empties_short_elsewhere": ("stock", "Do so at the other sites that are short too, or the lack may move here."),
    "empties_need_partial_loads": (
        "stock",
        "{site} is {missing} empties short. The depots have {spare} to spare, but none a full trunk load of"
        " {trunk_capacity}. Set partial_loads = true under [trunk].",
    ),
}
_ENGLISH = {cause: message for cause, (_, message) in MESSAGES.items()}


class _Wording(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        """A sheet gives its figures as text, written in its own way already."""
        return value if isinstance(value, str) else format(value, format_spec)


class Obstacle(NamedTuple):
    cause: str
    figures: Figures


def pack(obstacles: Sequence[Obstacle]) -> Obstacle:
    """As an exception holds them: the first as it is, and the others among its figures, each under its cause."""
    first, *further = obstacles
    figures = first.figures | {f"{cause}.{name}": value for cause, own in further for name, value in own.items()}
    return Obstacle(first.cause, figures | ({_FURTHER: " ".join(cause for cause, _ in further)} if further else {}))


def unpack(cause: str, figures: Mapping[str, _Figure]) -> list[tuple[str, dict[str, _Figure]]]:
    def under(prefix: str) -> dict[str, _Figure]:
        keys = (key.rpartition(".") for key in figures if key != _FURTHER)
        return {name: figures[owner + dot + name] for owner, dot, name in keys if owner == prefix}

    return [(cause, under("")), *((further, under(further)) for further in str(figures.get(_FURTHER, "")).split())]


def in_measure(figures: Figures, measure: Measure, product: str = "") -> dict[str, object]:
    """As they are printed. Those of one product's exception count its items."""

    def shown(key: str, value: int | float | str) -> object:
        name = key.rpartition(".")[2]
        if isinstance(value, str) or not measure.step:
            return value
        if name in _OF_ROOM or (key == "limit" and "excess" in figures):
            return measure.figure(value, product)
        return measure.stated_setting("service", name, value)

    return {key: shown(key, value) for key, value in figures.items()}


def word(cause: str, figures: Mapping[str, object], messages: Mapping[str, str] = _ENGLISH) -> str:
    """An exception's whole message. Raises KeyError for a cause or a figure that is missing."""
    return " ".join(_Wording().format(messages[each], **own) for each, own in unpack(cause, figures))
