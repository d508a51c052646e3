"""The tables of a case, their columns, and the other headers that those go by."""

from dataclasses import dataclass, replace
from typing import Literal

from . import vocabulary as usual
from .weekdays import DAY_NAMES

Content = Literal["key", "text", "number", "time"]


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    name: str
    content: Content
    synonyms: str = ""
    last_resorts: str = ""  # headers that may mean something else, and so yield to a synonym
    required: bool = False
    later: bool = False  # the first release ignored it, so nothing that it holds may make a case unreadable
    usual: tuple[str, ...] = ()  # patterns for more headers; under those, too, the first release ignored it
    partner: str = ""  # the last pattern is vague, and counts only beside this column


@dataclass(frozen=True, slots=True)
class Schema:
    name: str
    columns: tuple[Column, ...]
    required: bool = True
    later: bool = False  # as for a column
    echoes: str = ""  # headers that we write into the table ourselves, for people to read

    def names(self, content: Content | None = None) -> list[str]:
        return [column.name for column in self.columns if content in (None, column.content)]


_PLACE = (
    Column("x", "number", "x_coord x_coordinate coord_x easting"),
    Column("y", "number", "y_coord y_coordinate coord_y northing"),
    Column("lat", "number", "latitude latitud", usual=usual.LAT),
    Column("lon", "number", "lng long longitude longitud", usual=usual.LON),
    Column("coordinates", "key", later=True, usual=usual.COORDINATES),
    Column("address", "text", "street_address full_address street direccion domicilio", usual=usual.ADDRESS),
)
_DATE = Column("date", "time", "delivery_date plan_date fecha fecha_entrega", "day", usual=usual.DATE)
_SITE = Column(
    "site", "key", "site_id site_code depot_id sitio", "id depot plant warehouse", required=True, usual=usual.SITE
)
_CUSTOMER_IDS = "customer_id customer_code customer_no customer_number cust_id client_id id_cliente"
_ORDER_ID = Column("order_id", "key", "order_no order_number order_ref return_id")
_PRODUCT = Column("product", "key", later=True, usual=usual.PRODUCT)
_VEHICLE_TYPES = Column("vehicle_types", "key", later=True, usual=usual.VEHICLE_TYPES)
_SIZES = (
    Column("kg", "number", "total_kg line_kg total_weight_kg", later=True),
    Column("room", "number", "total_room line_room", later=True),
)
_WINDOW = (
    Column(
        "window_start",
        "time",
        "window_from window_open time_window_start tw_start",
        usual=usual.WINDOW_START,
        partner="window_end",
    ),
    Column(
        "window_end",
        "time",
        "window_to window_close time_window_end tw_end",
        usual=usual.WINDOW_END,
        partner="window_start",
    ),
    Column("window", "time", later=True, usual=usual.WINDOW),
)
_LATER_WINDOW = tuple(replace(column, later=True) for column in _WINDOW)
_TERMS = (
    Column("hours", "time", later=True, usual=usual.HOURS),
    Column("priority", "number", later=True, usual=usual.PRIORITY),
)
_RANGE = (
    Column("earliest_date", "time", "earliest_delivery_date", later=True),
    Column("latest_date", "time", "latest_delivery_date", later=True),
)
_WEEK = (
    Column("weekday", "time", later=True, usual=usual.WEEKDAY),
    *(Column(day + ending, "time", later=True) for day in DAY_NAMES for ending in ("", "_start", "_end")),
)


def _movements(name: str, quantity: Column, *more: Column, required: bool) -> Schema:
    customer = Column("customer", "key", _CUSTOMER_IDS, "client cliente id", required=True, usual=usual.CUSTOMER)
    line = Column("line", "key", later=True, usual=usual.LINE)
    return Schema(
        name, (customer, quantity, _DATE, _ORDER_ID, line, _PRODUCT, *_LATER_WINDOW, *_TERMS, *_RANGE, *more), required
    )


def _quantity(last_resorts: str, usual_headers: tuple[str, ...]) -> Column:
    return Column(
        "quantity", "number", "qty cantidad", f"units crates {last_resorts}", required=True, usual=usual_headers
    )


_ORDERED, _RETURNED = _quantity("demand deliver", usual.ORDERED), _quantity("empties collect", usual.RETURNED)
_COLLECT = Column("collect", "number", later=True, usual=usual.COLLECT)
_AMOUNT_DUE = Column("amount_due", "number", "cash_due cash_to_collect a_cobrar importe_a_cobrar", later=True)
_SITES = (
    Column("id", "key", "site_id site_code", "site code codigo", required=True, usual=usual.SITE_ID),
    Column("kind", "key", "site_kind site_type", "type tipo", required=True, usual=usual.KIND),
    *_PLACE,
    Column("name", "text", "site_name nombre", usual=usual.NAME),
    Column("zones", "key", "zone zonas zona", usual=usual.ZONE),
    *_LATER_WINDOW,
    Column("max_empties", "number", "empties_max max_vacios", later=True),
    Column("max_full", "number", "full_max max_llenos", later=True),
    Column("day_cost", "number", "daily_cost cost_per_day", later=True),
)
_CUSTOMERS = (
    Column("id", "key", _CUSTOMER_IDS, "customer client cliente code codigo", required=True, usual=usual.CUSTOMER_ID),
    *_PLACE,
    Column("name", "text", "customer_name client_name nombre", usual=usual.NAME),
    Column("phone", "text", "telephone phone_number tel telefono mobile", usual=usual.PHONE),
    Column("notes", "text", "note comments comment remarks instructions notas observaciones", usual=usual.NOTES),
    Column("zone", "key", "zona zones delivery_zone", usual=usual.ZONE),
    *_WINDOW,
    Column("earliest_min", "number", "earliest_minutes"),
    Column("latest_min", "number", "latest_minutes"),
    Column("service_min", "number", "service_minutes service_time_min", usual=usual.SERVICE),
    *_TERMS,
    *_WEEK,
    _VEHICLE_TYPES,
    Column("driver", "key", "usual_driver driver_id", later=True, usual=usual.USUAL_DRIVER),
)
_PRODUCTS = (
    Column("id", "key", required=True, usual=usual.PRODUCT_ID),
    Column("name", "text", later=True, usual=usual.PRODUCT_NAME),
    Column("units", "number", later=True, usual=usual.UNITS_OF_ROOM),
    Column("kg", "number", later=True, usual=usual.KG),
    Column("empty_kg", "number", later=True, usual=usual.EMPTY_KG),
    Column("pallet", "number", "pallet_size pallet_qty per_pallet items_per_pallet palet", later=True),
    _VEHICLE_TYPES,
)
_STOCKS = (
    _SITE,
    Column("full", "number", "full_units fulls llenos", "stock", required=True, usual=usual.FULL),
    Column("empties", "number", "empty empty_units vacios", usual=usual.EMPTIES),
    Column("empties_required", "number", "required_empties empties_needed"),
    Column("produced", "number", "production produccion", usual=usual.PRODUCED),
    _DATE,
    _PRODUCT,
    Column("ready_at", "time", later=True, usual=usual.READY_AT),
    Column("empties_used", "number", "used_empties vacios_usados", later=True),
    Column("full_target", "number", "safety_stock", later=True),
)
_FORECAST = (
    _SITE,
    _ORDERED,
    _PRODUCT,
    Column("collect", "number", usual=usual.COLLECT),
    _DATE,
    Column("weekday", "time", usual=usual.WEEKDAY),
)
_TARGETS = (
    _SITE,
    Column("product", "key"),
    Column("quantity", "number", required=True),
    Column("next_need", "number"),
    Column("max_empties", "number"),
)
_TRAFFIC = (
    Column("start", "time", "start_time from desde inicio"),
    Column("end", "time", "end_time to until hasta fin"),
    Column("start_min", "number"),
    Column("end_min", "number"),
    Column("speed", "number", "speed_factor velocidad", "factor", required=True),
    Column("road_class", "key", "clase_de_via", "class"),
    Column("weekday", "time", "weekdays days", usual=usual.WEEKDAY),
    Column("date", "time", "plan_date fecha", "day dia"),
)
_DISTANCES = (
    Column("from", "key", "from_id origin origen", "source", required=True, usual=usual.FROM),
    Column("to", "key", "to_id destination destino", "target", required=True, usual=usual.TO),
    Column("km", "number", "distance_km kilometres kilometers", "distance", required=True, usual=usual.KM),
    Column("minutes", "number", "min mins time_min duration_min travel_min minutos", usual=usual.MINUTES),
)
_SHIFT = (
    Column("shift_start", "time", "shift_from shift_start_time inicio_turno", later=True),
    Column("shift_end", "time", "shift_to shift_end_time fin_turno", later=True),
)
_FLEET = (
    _SITE,
    Column("type", "key", "vehicle_type truck_type tipo", "vehicle truck", required=True, usual=usual.TRUCK_TYPE),
    Column("count", "number", "trucks vehicles", "quantity qty cantidad", usual=usual.TRUCK_COUNT),
    Column("capacity", "number", "capacidad", usual=usual.CAPACITY),
    Column("fixed_cost", "number", "costo_fijo", usual=usual.FIXED_COST),
    Column("cost_per_km", "number", "km_cost costo_por_km", usual=usual.COST_PER_KM),
    Column("tours_per_truck", "number", "trips_per_truck max_tours max_trips viajes_por_camion", later=True),
    Column("reload_min", "number", "reload_minutes reload_time_min turnaround_min recarga_min", later=True),
    Column("day_cost", "number", "daily_cost cost_per_day costo_diario costo_por_dia", later=True),
    Column("cost_per_hour", "number", "hourly_cost hour_cost hourly_rate hourly_wage costo_por_hora", later=True),
    *_SHIFT,
    Column("max_shift_min", "number", "max_shift_minutes max_duration_min jornada_max_min", later=True),
    Column("break_min", "number", "break_minutes break_duration_min descanso_min", later=True),
    Column("break_start", "time", "break_from break_earliest inicio_descanso", later=True),
    Column("break_end", "time", "break_to break_latest fin_descanso", later=True),
    Column("max_kg", "number", later=True, usual=usual.MAX_KG),
    Column("min_paid_min", "number", "min_paid_minutes", later=True),
    Column("overtime_after_min", "number", "overtime_after_minutes", later=True),
    Column("overtime_cost_per_hour", "number", later=True),
    Column("break_after_min", "number", "break_after_minutes", later=True),
    Column("max_km", "number", "max_distance_km km_max", later=True),
    Column("max_stops", "number", "stops_max max_paradas", later=True),
    Column("date", "time", "plan_date fecha", later=True),
)
_DRIVERS = (
    Column("id", "key", "driver_id driver_code", required=True, usual=usual.DRIVER_ID),
    replace(_SITE, last_resorts="depot plant warehouse"),
    Column("type", "key", "vehicle_type truck_type", usual=usual.DRIVERS_TRUCK_TYPE),
    Column("name", "text", "driver_name full_name nombre", usual=usual.DRIVER_NAME),
    Column("phone", "text", "telephone phone_number tel telefono mobile", usual=usual.PHONE),
    Column("plate", "text", "number_plate license_plate licence_plate", usual=usual.PLATE),
    *_SHIFT,
    Column("off", "key", "absent sick ausente", usual=usual.OFF),
    Column("date", "time", "plan_date fecha", "day", usual=usual.DATE),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        Schema("sites", _SITES),
        Schema("customers", _CUSTOMERS),
        _movements("orders", _ORDERED, _COLLECT, _AMOUNT_DUE, *_SIZES, _VEHICLE_TYPES, required=True),
        _movements("returns", _RETURNED, *_SIZES, required=False),
        Schema("stocks", _STOCKS),
        Schema("distances", (*_DISTANCES, Column("road_class", "key", "clase_de_via", later=True)), required=False),
        Schema("traffic", _TRAFFIC, required=False, later=True),
        Schema("fleet", _FLEET, required=False),
        Schema("drivers", _DRIVERS, required=False, later=True),
        Schema("products", _PRODUCTS, required=False, later=True),
        Schema("forecast", _FORECAST, required=False, later=True),
        Schema("targets", _TARGETS, required=False, later=True),
    )
}

_ACTUALS = (
    Column("customer", "key", _CUSTOMER_IDS, "client cliente id", required=True, usual=usual.CUSTOMER),
    _DATE,
    _PRODUCT,
    Column("delivered", "number", "entregado entregados"),
    Column("collected", "number", "returned recogido recogidos"),
    Column("note", "text", "notes comment comments nota notas observaciones"),
    Column("carry", "key", "arrastrar"),
    Column("driver", "key", "driver_id driver_name conductor", later=True, usual=(usual.DRIVER,)),
    Column("paid", "number", "amount_paid cobrado pagado", later=True),
    Column("km", "number", "actual_km", later=True),
    Column("hours", "number", "actual_hours horas", later=True),
    Column("tour", "key", "reparto", later=True),
)
_ECHOES = (
    "name product_name planned_full planned_empties planned_driver short due "
    "nombre descripcion llenos_previstos vacios_previstos conductor_previsto faltante a_cobrar"
)
# Planning reads SCHEMAS. The actuals are read only when a day is closed.
ALL_SCHEMAS = SCHEMAS | {"actuals": Schema("actuals", _ACTUALS, required=False, echoes=_ECHOES)}
