"""The page of a closed day: what was ordered, planned and done, and who is owed what."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from ..model import Settings
from ..model.backlog import Owed
from ..model.closing import Actual, ActualLine, Closing, Tally
from .printing.pages import Pages
from .sheets.shortening import shortened
from .wording import Words


@dataclass(frozen=True, kw_only=True)
class ClosedDay:
    closing: Closing
    newest_revision: int
    fill_rate: float | None  # None: nothing was ordered
    owed: Sequence[Owed]  # at the end of the day, with what earlier days passed on
    product_names: Mapping[str, str]
    has_settlement: bool = False


def render_close_page(settings: Settings, day: ClosedDay) -> str:
    words, closing = Words(settings), shortened(day.closing)
    customers = sorted(closing.customers, key=lambda each: (each.name or each.customer).casefold())
    by_product, owed = defaultdict(list), defaultdict(list)
    for line in (line for each in customers for line in each.lines):
        by_product[line.product].append(line)
    for debt in shortened(tuple(day.owed)):
        owed[debt.customer].append(debt)
    has_products = any(by_product) or any(debt.product for debt in day.owed)
    labels = _labels(day.product_names)

    def label(product: str) -> str:
        return labels.get(product) or product or (words("no_product") if has_products else words.units.capitalize())

    page = Pages(None, t=words, report=shortened(settings.report)).render(
        "close.html",
        day=day,
        closing=closing,
        closed_at=closing.closed_at.astimezone(ZoneInfo(settings.day.timezone)),
        full=_sum(each.full for each in customers),
        empties=_sum(each.empties for each in customers),
        has_products=has_products,
        products=[_total(product, by_product[product]) for product in sorted(by_product, key=label)],
        owed=owed,
        names={each.customer: each.name for each in customers},
        notable=[each for each in customers if _is_notable(each)],
        others=[each for each in customers if not _is_notable(each)],
        verdict=_verdict,
        label=label,
    )
    return str(page)


def _labels(names: Mapping[str, str]) -> dict[str, str]:
    uses = Counter(names.values())
    return {
        shortened(product, "product"): shortened(f"{name} ({product})" if uses[name] > 1 else name)
        for product, name in names.items()
        if name
    }


def _verdict(actual: Actual) -> str | None:
    """The phrase for how the customer fared, unless all went as ordered."""
    tallies = [tally for line in actual.lines for tally in (line.full, line.empties)]
    if any(tally.ordered for tally in tallies) and not any(tally.actual for tally in tallies):
        return "close_not_served" if any(tally.planned for tally in tallies) else "close_not_planned"
    if any(line.full.actual < line.full.ordered for line in actual.lines):
        return "close_short"
    return None if actual.is_as_planned else "close_differs"


def _is_notable(actual: Actual) -> bool:
    return bool(_verdict(actual) or actual.note or not actual.carry)


def _total(product: str, lines: Sequence[ActualLine]) -> ActualLine:
    return ActualLine(
        product=product, full=_sum(line.full for line in lines), empties=_sum(line.empties for line in lines)
    )


def _sum(tallies: Iterable[Tally]) -> Tally:
    sums = Counter[str]()
    for tally in tallies:
        sums.update(dict(tally))
    return Tally(**{name: sums[name] for name in Tally.model_fields})
