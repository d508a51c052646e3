"""A peer is not run on a case with a rule that it would ignore."""

from fwdrev.model import Case, Customer, VehicleType


def refusal(case: Case, peer: str) -> str | None:
    """Why the peer cannot be given this case, if it cannot.

    Priority is no reason: a peer serves every customer that a truck may call at, or has no plan.
    """
    if case.drivers:
        return "no peer is modelled with named drivers"
    if any(truck.rules.min_paid_min or truck.rules.max_stops for truck in case.vehicle_types):
        return "no peer is modelled with least pay or a limit on stops"
    if peer == "kayros" and (lacking := _beyond_kayros(case)):
        return f"the kayros peer is not modelled with {lacking}"
    if peer != "kayros" and case.traffic:
        return f"the {peer} peer is not modelled with traffic"
    if peer not in ("pyvrp", "kayros") and case.has_truck_rules:
        return f"the {peer} peer is not modelled with reloads, shifts, wages, breaks or a limit on km"
    if peer != "pyvrp" and _has_weights_hours_or_access(case):
        return f"the {peer} peer is not modelled with weights, opening hours or access"
    if case.by_product or case.has_trunk_rules:
        return "no peer is modelled with stock by product, counted trunk trucks, backhauls or yard limits"
    if any(truck.rules.rest for truck in case.vehicle_types):
        return "PyVRP has no breaks"
    if not all(_km_show_in_cost(truck) for truck in case.vehicle_types if truck.rules.max_km):
        return "PyVRP's distances are our costs, so max_km needs a cost_per_km, and no fixed_cost where trucks reload"
    stocks = (case.stock_by_site[site.id] for site in case.sites if site.kind == "plant")
    if any(stock.opening < stock.available for stock in stocks):
        return "no peer is modelled with production that is ready later"
    for customer in case.customers:
        admitted = [truck for truck in case.vehicle_types if customer.admits(truck.type)]
        if customer.lines and admitted and not any(_takes(truck, customer) for truck in admitted):
            return f"no peer can split the order of {customer.id} into whole items"
    return None


def _beyond_kayros(case: Case) -> str | None:
    if [site.kind for site in case.sites] != ["plant"] or len(case.vehicle_types) != 1:
        return "anything but one plant and one type of truck"
    (truck,) = case.vehicle_types
    rules = truck.rules
    in_use = {
        "a cost_per_km": truck.cost_per_km,
        "trucks without a cost_per_hour": not rules.cost_per_hour,
        "returns": any(customer.collect for customer in case.customers),
        "reloads": rules.tours_per_truck > 1,
        "breaks": rules.rest,
        "overtime": rules.overtime_after_min is not None,
        "a longest shift or a limit on km": (rules.max_shift_min, rules.max_km) != (None, None),
    }
    return next((rule for rule, is_used in in_use.items() if is_used), None)


def _has_weights_hours_or_access(case: Case) -> bool:
    return (
        any(truck.max_kg for truck in case.vehicle_types)
        or any(customer.open_spans is not None or customer.vehicle_types for customer in case.customers)
        or any(site.earliest_min is not None or site.latest_min is not None for site in case.sites)
    )


def _km_show_in_cost(truck: VehicleType) -> bool:
    return truck.cost_per_km > 0 and (truck.rules.tours_per_truck == 1 or not truck.fixed_cost)


def _takes(truck: VehicleType, customer: Customer) -> bool:
    is_light_enough = truck.max_kg is None or max(customer.deliver_kg, customer.collect_kg) <= truck.max_kg
    return is_light_enough and max(customer.deliver, customer.collect) <= truck.capacity
