"""From `--move` and `--tour` to the first tours of some trucks' days."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from ...model import Tour
from ...model.plan import Wishes
from ...model.rerun import BrokenWish
from ..problem.day import Day
from ..problem.previous_tours import fleets_of
from ..problem.routes import Draft, Route, cost_of, drive
from ..problem.solution import complete
from .breaches import breach_of


def unmet_wishes(wishes: Wishes, tours: Iterable[Tour], due: Set[str]) -> set[str]:
    """The tours that are not as wished. Only the customers in `due` still need a visit."""
    served, unmet = {tour.id: [stop.customer for stop in tour.stops] for tour in tours}, set()
    for name in wishes.named_tours:
        customers = served.get(name, [])
        wanted = [customer for customer in wishes.customers_of(name) if customer in due]
        unmoved = [customer for customer in customers if wishes.moves.get(customer) != name]
        in_order = name not in wishes.tours or unmoved == [each for each in wishes.tours[name] if each in due]
        if not (in_order and set(wanted) <= set(customers)):
            unmet.add(name)
    return unmet


class WishedDays:
    """Each wished tour, after its truck's earlier ones. Visits are numbered as in the problem; the impossible follow.

    A tour that today's orders have outgrown sheds customers that no wish names. It sheds none to make room for a move.
    """

    def __init__(self, day: Day, wishes: Wishes, firm: Set[str]) -> None:
        self._day, self._wishes, self._tours = day, wishes, day.history.open_tours
        self._calls = [*day.calls, *day.impossible]
        self._fleet = fleets_of(self._tours, day.vehicles, day.problem)
        self._visits_to: defaultdict[str, list[int]] = defaultdict(list)
        for visit, call in enumerate(self._calls):
            self._visits_to[day.case.customers[call.position].id].append(visit)
        self._tied: dict[int, dict[str, int]] = {
            number: self._claim(number) for number, tour in enumerate(self._tours) if tour.id in wishes.named_tours
        }
        self.days: list[list[Route]] = []
        self.predecessors: dict[frozenset[int], Tour] = {}
        by_truck: defaultdict[str | None, list[int]] = defaultdict(list)
        for number, tour in sorted(enumerate(self._tours), key=lambda entry: entry[1].depart_min):
            by_truck[tour.truck].append(number)
        for numbers in by_truck.values():
            wished = [k for k, number in enumerate(numbers) if self._tours[number].id in firm]
            routes: list[Route] = []
            for number in numbers[: max(wished, default=-1) + 1]:
                routes = self._with_tour(routes, number)
            self.days += [routes] if routes else []

    def _claim(self, number: int) -> dict[str, int]:
        """One visit to each customer that is wished on the tour: of a split order, the part that it had if any."""
        claimed = {}
        for customer in self._wishes.customers_of(self._tours[number].id):
            if free := self._visits_to[customer]:
                claimed[customer] = next((v for v in free if self._calls[v].previous_tour == number), free[-1])
                free.remove(claimed[customer])
        return claimed

    def _with_tour(self, earlier: list[Route], number: int) -> list[Route]:
        tour, tied = self._tours[number], self._tied.get(number, {})
        if tour.id in self._wishes.tours:
            visits = [tied[customer] for customer in self._wishes.tours[tour.id] if customer in tied]
        else:
            visits = self._trimmed(earlier, number, self._as_before(number), set(tied.values()))
        for moved in [visit for visit in tied.values() if visit not in visits]:
            visits = self._with_visit(earlier, number, visits, moved)
        if not visits:
            return earlier
        if not (routes := self._driven(earlier, number, visits)):
            calls = [self._calls[visit] for visit in visits]
            taken = [route for own in self.days for route in own]
            raise BrokenWish(tour.id, breach_of(self._day, tour, calls, self._fleet[number], earlier, taken))
        self.predecessors[frozenset(visits)] = tour
        return routes

    def _as_before(self, number: int) -> list[int]:
        tied = self._tied.get(number, {})
        visits = []
        for customer in dict.fromkeys(stop.customer for stop in self._tours[number].stops):
            own = (*self._visits_to[customer], *([tied[customer]] if customer in tied else []))
            visits += [visit for visit in own if self._calls[visit].previous_tour == number]
        return visits

    def _trimmed(self, earlier: list[Route], number: int, visits: list[int], tied: Set[int]) -> list[int]:
        while not self._driven(earlier, number, visits) and (loose := [v for v in visits if v not in tied]):
            loose.sort(key=lambda visit: self._calls[visit].goods.room)
            shorter = [[visit for visit in visits if visit != shed] for shed in loose]
            visits = next((own for own in shorter if self._driven(earlier, number, own)), shorter[-1])
        return visits

    def _with_visit(self, earlier: list[Route], number: int, visits: list[int], moved: int) -> list[int]:
        """At the cheapest place. If none works, at the nearest, whose breach is then the one to tell."""
        orders = [[*visits[:k], moved, *visits[k:]] for k in range(len(visits) + 1)]
        driven = [(cost_of(routes), own) for own in orders if (routes := self._driven(earlier, number, own))]
        return min(driven or [(self._km(number, own), own) for own in orders])[1]

    def _km(self, number: int, visits: Sequence[int]) -> float:
        travel, sites = self._day.network.travel, len(self._day.case.sites)
        home = travel.site_index.get(self._tours[number].site, 0)
        places = [home, *(sites + self._calls[visit].position for visit in visits), home]
        return float(travel.legs(places[:-1], places[1:])[0].sum())

    def _driven(self, earlier: list[Route], number: int, visits: list[int]) -> list[Route]:
        """The truck's day up to this tour, if that keeps every rule and the stock and the trucks suffice."""
        problem, fleet = self._day.problem, self._fleet[number]
        if fleet is None or not visits or not set(visits) <= set(problem.fleets[fleet].visits.tolist()):
            return []
        was_late = bool(self._tours[number].depart_min >= problem.sites.ready[problem.fleets[fleet].site])
        for late in (was_late, not was_late):
            drafts = [*(route.draft for route in earlier), Draft(fleet, visits, len(earlier), late)]
            routes = drive(problem, drafts)
            if len(routes) == len(drafts) and complete(problem, [*(r for own in self.days for r in own), *routes]):
                return routes
        return []
