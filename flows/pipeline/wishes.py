"""From `--move`, `--tour` and `--forget` to the day's wishes."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from difflib import get_close_matches

from fwdrev.model import Case, Customer, Line, Rerun, Stop
from fwdrev.model.accounts import stock_lines
from fwdrev.model.plan import Wishes

from ..process.errors import Refusal
from .request import Request

CheckTour = Callable[[str, str], None]  # takes the option as typed, and the tour that it names


def without(wishes: Wishes, names: Collection[str]) -> Wishes:
    """Less the moves of these customers, and all that is wished of these tours."""
    moves = {customer: tour for customer, tour in wishes.moves.items() if customer not in names and tour not in names}
    tours = {tour: customers for tour, customers in wishes.tours.items() if tour not in names}
    return wishes.model_copy(update={"moves": moves, "tours": tours})


def with_new_wishes(request: Request, case: Case, rerun: Rerun, check_tour: CheckTour) -> Wishes:
    """A new wish for a customer or a tour takes the place of an earlier one."""
    lists, moves = list(_tour_lists(request.tours)), list(_moves(request.moves))
    kept = {tour.id for tour in rerun.frozen_tours}
    for option, tour, customers in (*lists, *moves):
        check_tour(option, tour)
        is_repeated = set(customers) <= set(rerun.wishes.customers_of(tour))
        if tour in kept and not is_repeated:
            raise Refusal(f"{option}: {tour} {_why_kept(tour, rerun, case)}")
        for customer in customers if tour not in kept else ():
            _check_customer(option, customer, case, rerun)
    named = Counter(customer for _, _, customers in (*lists, *moves) for customer in customers)
    for name, times in (*named.items(), *Counter(tour for _, tour, _ in lists).items()):
        if times > 1:
            raise Refusal(f"{name} is named {times} times in --move and --tour. Say it once.")
    old = without(rerun.wishes, {*named, *(tour for _, tour, _ in lists)})
    tours = {tour: tuple(each for each in customers if each not in named) for tour, customers in old.tours.items()}
    tours = {tour: own for tour, own in tours.items() if own} | {tour: own for _, tour, own in lists}
    return old.model_copy(update={"moves": old.moves | {own[0]: tour for _, tour, own in moves}, "tours": tours})


def _moves(texts: Sequence[str]) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    for text in dict.fromkeys(texts):
        customer, _, tour = (part.strip() for part in text.rpartition("="))
        if not customer or not tour:
            raise Refusal(f"--move {text}: write it as CUSTOMER=TOUR.")
        yield f"--move {text}", tour, (customer,)


def _tour_lists(texts: Sequence[str]) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    for text in dict.fromkeys(texts):
        tour, _, listed = text.partition("=")
        customers = tuple(name.strip() for name in listed.split(","))
        if not tour.strip() or not all(customers):
            raise Refusal(f"--tour {text}: write it as TOUR=C1,C2,C3.")
        yield f"--tour {text}", tour.strip(), customers


def _check_customer(option: str, name: str, case: Case, rerun: Rerun) -> None:
    if (customer := case.customer_by_id.get(name)) is None:
        nearest = get_close_matches(name, case.customer_by_id, n=5)
        hint = f" The nearest ids are {', '.join(nearest)}." if nearest else ""
        raise Refusal(f"{option}: there is no customer {name}.{hint}")
    if not customer.deliver and not customer.collect:
        raise Refusal(f"{option}: {name} has no order or return on {case.date}.")
    kept = [(tour, stop) for tour in rerun.frozen_tours for stop in tour.stops if stop.customer == name]
    if _is_all_on([stop for _, stop in kept], customer, case):
        tour = kept[0][0].id
        raise Refusal(f"{option}: {name} is on {tour}, which {_why_kept(tour, rerun, case)}")


def _is_all_on(stops: Sequence[Stop], customer: Customer, case: Case) -> bool:
    carried = [line for stop in stops for line in stock_lines(stop, by_product=case.by_product)]
    pooled = [Line("", customer.deliver, customer.collect)]
    return all(
        deliver <= sum(line.deliver for line in carried if line.product == product)
        and collect <= sum(line.collect for line in carried if line.product == product)
        for product, deliver, collect in (customer.lines if case.by_product and customer.lines else pooled)
    )


def _why_kept(name: str, rerun: Rerun, case: Case) -> str:
    tour = next(tour for tour in rerun.frozen_tours if tour.id == name)
    if tour.broken:
        return "has broken down."
    if name in rerun.locked or not rerun.is_past(tour.depart_min):
        return "is kept by --lock."
    return f"left at {case.settings.day.clock(tour.depart_min)}. If it is still there, add --held {name}."
