"""The tables of a case, their columns, and the other headers that those go by."""

from dataclasses import dataclass, replace
from typing import Literal

Content = Literal["key", "text", "number", "time"]


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    content: Content
    synonyms: str = ""
    last_resorts: str = ""  # headers that may mean something else, and so yield to a synonym
    hints: str = ""  # parts of a header that suggest this column, but not surely enough to use it
    required: bool = False
    later: bool = False  # the first release ignored it, so nothing that it holds may make a case unreadable


@dataclass(frozen=True, slots=True)
class Schema:
    name: str
    columns: tuple[Column, ...]
    required: bool = True
    later: bool = False  # as for a column

    def names(self, content: Content | None = None) -> list[str]:
        return [column.name for column in self.columns if content in (None, column.content)]


_PLACE = (
    Column("x", "number", "x_coord x_coordinate coord_x easting"),
    Column("y", "number", "y_coord y_coordinate coord_y northing"),
    Column("lat", "number", "latitude latitud", hints="latit"),
    Column("lon", "number", "lng long longitude longitud", hints="longit"),
    Column("address", "text", "street_address full_address street direccion domicilio"),
)
_DATE = Column("date", "time", "delivery_date plan_date fecha fecha_entrega", "day", hints="date fecha datum")
_SITE = Column("site", "key", "site_id site_code depot_id sitio", "id depot plant warehouse", required=True)
_CUSTOMER_IDS = "customer_id customer_code customer_no customer_number cust_id client_id id_cliente"
_ORDER_ID = Column("order_id", "key", "order_no order_number order_ref return_id")
_PRODUCT_IDS = "product_id product_code sku item_id item_code producto articulo"
_PRODUCT = Column("product", "key", _PRODUCT_IDS, "item article", later=True)
_WINDOW = (
    Column("window_start", "time", "window_from window_open time_window_start tw_start", hints="window open desde"),
    Column("window_end", "time", "window_to window_close time_window_end tw_end", hints="window clos hasta"),
)
_LATER_WINDOW = tuple(replace(column, later=True) for column in _WINDOW)
_TERMS = (
    Column("hours", "time", "opening_hours horario", later=True),
    Column("priority", "number", "prioridad", later=True),
)


def _movements(name: str, quantity_synonyms: str, *, required: bool) -> Schema:
    customer = Column("customer", "key", _CUSTOMER_IDS, "client cliente id", required=True)
    quantity = Column("quantity", "number", "qty cantidad", f"units crates {quantity_synonyms}", required=True)
    return Schema(name, (customer, quantity, _DATE, _ORDER_ID, _PRODUCT, *_LATER_WINDOW, *_TERMS), required)


_SITES = (
    Column("id", "key", "site_id site_code", "site code codigo", required=True),
    Column("kind", "key", "site_kind site_type", "type tipo", required=True),
    *_PLACE,
    Column("name", "text", "site_name nombre"),
    Column("zones", "key", "zone zonas zona", hints="zone"),
    *_LATER_WINDOW,
)
_CUSTOMERS = (
    Column("id", "key", _CUSTOMER_IDS, "customer client cliente code codigo", required=True),
    *_PLACE,
    Column("name", "text", "customer_name client_name nombre"),
    Column("phone", "text", "telephone phone_number tel telefono mobile"),
    Column("notes", "text", "note comments comment remarks instructions notas observaciones"),
    Column("zone", "key", "zona zones delivery_zone", hints="zone"),
    *_WINDOW,
    Column("earliest_min", "number", "earliest_minutes", hints="earliest"),
    Column("latest_min", "number", "latest_minutes", hints="latest"),
    Column("service_min", "number", "service_minutes service_time_min", hints="service"),
    *_TERMS,
    Column("vehicle_types", "key", "vehicle_type truck_types allowed_vehicles", later=True),
)
_PRODUCTS = (
    Column("id", "key", f"product {_PRODUCT_IDS}", "item article code codigo", required=True),
    Column("name", "text", "product_name nombre", "description descripcion", later=True),
    Column("units", "number", "room", later=True),
    Column("kg", "number", "weight_kg full_kg peso_kg", "weight peso", later=True),
    Column("empty_kg", "number", "empty_weight_kg tare_kg", "tare tara", later=True),
)
_STOCKS = (
    _SITE,
    Column("full", "number", "full_units fulls llenos", "stock", required=True),
    Column("empties", "number", "empty empty_units vacios"),
    Column("empties_required", "number", "required_empties empties_needed", hints="requ"),
    Column("produced", "number", "production produccion"),
    _DATE,
    _PRODUCT,
    Column("ready_at", "time", "ready_time available_at available_from", later=True),
)
_DISTANCES = (
    Column("from", "key", "from_id origin origen", "source", required=True),
    Column("to", "key", "to_id destination destino", "target", required=True),
    Column("km", "number", "distance_km kilometres kilometers", "distance", required=True),
    Column("minutes", "number", "min mins time_min duration_min travel_min minutos", hints="duration time"),
)
_FLEET = (
    _SITE,
    Column("type", "key", "vehicle_type truck_type tipo", "vehicle truck", required=True),
    Column("count", "number", "trucks vehicles", "quantity qty cantidad", hints="count number avail"),
    Column("capacity", "number", "capacidad", hints="capac"),
    Column("fixed_cost", "number", "costo_fijo", hints="fixed"),
    Column("cost_per_km", "number", "km_cost costo_por_km", hints="perkm"),
    Column(
        "tours_per_truck",
        "number",
        "trips_per_truck max_tours max_trips viajes_por_camion",
        hints="tour trip viaje",
        later=True,
    ),
    Column(
        "reload_min",
        "number",
        "reload_minutes reload_time_min turnaround_min recarga_min",
        hints="reload loading turnaround recarga",
        later=True,
    ),
    Column(
        "day_cost",
        "number",
        "daily_cost cost_per_day costo_diario costo_por_dia",
        hints="perday daily dayrate",
        later=True,
    ),
    Column(
        "cost_per_hour",
        "number",
        "hourly_cost hour_cost hourly_rate hourly_wage costo_por_hora",
        hints="hourly perhour wage",
        later=True,
    ),
    Column("shift_start", "time", "shift_from shift_start_time inicio_turno", hints="shift turno", later=True),
    Column("shift_end", "time", "shift_to shift_end_time fin_turno", hints="shift turno", later=True),
    Column(
        "max_shift_min",
        "number",
        "max_shift_minutes max_duration_min jornada_max_min",
        hints="shift maxhours jornada",
        later=True,
    ),
    Column(
        "break_min", "number", "break_minutes break_duration_min descanso_min", hints="break lunch descanso", later=True
    ),
    Column(
        "break_start", "time", "break_from break_earliest inicio_descanso", hints="break lunch descanso", later=True
    ),
    Column("break_end", "time", "break_to break_latest fin_descanso", hints="break lunch descanso", later=True),
    Column("max_kg", "number", "payload_kg max_weight_kg capacity_kg", "payload max_weight", later=True),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        Schema("sites", _SITES),
        Schema("customers", _CUSTOMERS),
        _movements("orders", "demand deliver", required=True),
        _movements("returns", "empties collect", required=False),
        Schema("stocks", _STOCKS),
        Schema("distances", _DISTANCES, required=False),
        Schema("fleet", _FLEET, required=False),
        Schema("products", _PRODUCTS, required=False, later=True),
    )
}
