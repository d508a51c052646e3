"""Changes to whole tours, which removing and inserting visits one by one would seldom find."""

from ..runtime.arrays import Records, routine, step
from .state import Layout, Terrain, close_up, has_truck, open_up, pick, refresh, set_aside


@step
def switch_fleet(terrain: Terrain, layout: Layout, number: int) -> None:
    """Give a tour to another fleet. If that has no truck left, one of its ruined tours gets this tour's truck."""
    tour = layout.tours[number]
    if tour["size"] == 0:
        return
    first = layout.legs[number, 0]["to"]
    options = terrain.options[terrain.option_start[first] : terrain.option_start[first + 1]]
    old, new = tour["fleet"], options[pick(layout, len(options))]
    open_up(terrain, layout, number)
    for k in range(layout.tally[0]["saved"]):
        other = layout.saved_tours[k, 0]
        if other != number and layout.tours[other]["fleet"] == new and not has_truck(terrain, layout, new):
            open_up(terrain, layout, other)
            _hand_over(terrain, layout, other, old)
    _hand_over(terrain, layout, number, new)


@routine
def _hand_over(terrain: Terrain, layout: Layout, number: int, fleet: int) -> None:
    legs, kept, room = layout.legs[number], 0, terrain.fleets[fleet]["capacity"]
    for position in range(layout.tours[number]["size"]):
        visit = legs[position]["to"]
        if terrain.allowed[visit, fleet] and terrain.stops[visit]["deliver"] <= room:
            legs[kept]["to"], kept, room = visit, kept + 1, room - terrain.stops[visit]["deliver"]
        else:
            set_aside(layout, visit)
    layout.tours[number]["size"], layout.tours[number]["fleet"] = kept, fleet
    close_up(terrain, layout, number)


@routine
def reverse(terrain: Terrain, layout: Layout, number: int) -> bool:
    """Drive the tour the other way round, if that works."""
    legs, size = layout.legs[number], layout.tours[number]["size"]
    open_up(terrain, layout, number)
    _mirror(legs, size)
    works = refresh(terrain, layout, number)
    if not works:
        _mirror(legs, size)
    close_up(terrain, layout, number)
    return works


@step
def _mirror(legs: Records, size: int) -> None:
    for position in range(size // 2):
        other = size - 1 - position
        legs[position]["to"], legs[other]["to"] = legs[other]["to"], legs[position]["to"]


@routine
def swap_tails(terrain: Terrain, layout: Layout, one: int, cut: int, other: int, other_cut: int) -> None:
    """Each tour ends as the other did from its cut on, if there is time and room for that."""
    if not (
        _can_take(terrain, layout, one, cut, other, other_cut)
        and _can_take(terrain, layout, other, other_cut, one, cut)
    ):
        return
    open_up(terrain, layout, one)
    open_up(terrain, layout, other)
    legs, other_legs = layout.legs[one], layout.legs[other]
    tail, other_tail = layout.tours[one]["size"] - cut, layout.tours[other]["size"] - other_cut
    for k in range(max(tail, other_tail)):
        legs[cut + k]["to"], other_legs[other_cut + k]["to"] = other_legs[other_cut + k]["to"], legs[cut + k]["to"]
    layout.tours[one]["size"], layout.tours[other]["size"] = cut + other_tail, other_cut + tail
    close_up(terrain, layout, one)
    close_up(terrain, layout, other)


@step
def _can_take(terrain: Terrain, layout: Layout, number: int, cut: int, giver: int, giver_cut: int) -> bool:
    legs, given, fleet = layout.legs[number], layout.legs[giver], layout.tours[number]["fleet"]
    tail = layout.tours[giver]["size"] - giver_cut
    here = legs[cut - 1]["to"] if cut else terrain.fleets[fleet]["place"]
    if legs[cut]["ready"] + terrain.minutes[here, given[giver_cut]["to"]] > given[giver_cut]["latest"]:
        return False
    deliver = collect = 0
    for k in range(cut + tail):
        visit = legs[k]["to"] if k < cut else given[giver_cut + k - cut]["to"]
        if not terrain.allowed[visit, fleet]:
            return False
        deliver, collect = deliver + terrain.stops[visit]["deliver"], collect + terrain.stops[visit]["collect"]
    return bool(max(deliver, collect) <= terrain.fleets[fleet]["capacity"])
