"""One variant on its way through the days of a what-if."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from fwdrev.ledger import carried_stocks, open_archive
from fwdrev.ledger.forking import fork
from fwdrev.model import Case, Plan
from fwdrev.model.settled import as_planned
from fwdrev.whatif import Figures, Variant, has_counts, varied, with_own_stock

from .sources import CaseFolder

_COUNTS_UNUSED = (
    "Counts in stocks are not used after the first day, as each variant carries its own stock over."
    " Give what a plant makes as produced."
)


@dataclass
class Play:
    """In a run, each day is published to a temporary copy of the plans, which the next is read with as any day is."""

    variant: Variant
    folder: CaseFolder
    scratch: Path | None  # None: a day on its own
    days: list[Figures] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # of the days after the first

    @property
    def is_over(self) -> bool:
        return len(self.days) >= max(len(self.folder.run), 1)

    @property
    def next_name(self) -> str:
        return f"{self.variant.name}, {self.folder.run[len(self.days)]}" if self.folder.run else self.variant.name

    def next_case(self) -> Case:
        if self.scratch is None:
            return self.variant.case
        if not self.days:
            return with_own_stock(self.variant.case, {})
        source = self.folder.read(date := self.folder.run[len(self.days)], self.scratch)
        case = varied(source, self.variant.values, self.variant.closed, is_run=True)
        # A closed site has no stock to carry, and would be warned of. The variant with every site open says the rest.
        if not self.variant.closed:
            self.warnings += [*case.warnings, *[_COUNTS_UNUSED] * has_counts(source.case)]
        closes = carried_stocks(self.scratch, date).items()
        played = {day.date for day in self.days}
        return with_own_stock(case, {site: close for site, close in closes if close.full_carried_from in played})

    def add(self, case: Case, plan: Plan) -> None:
        self.days.append(Figures.of(case, plan))
        if self.scratch is not None:
            with open_archive(self.scratch) as archive, archive.draft() as draft:
                archive.publish(draft, as_planned(case, plan), plan, "plan")


@contextmanager
def playing(variant: Variant, folder: CaseFolder) -> Iterator[Play]:
    if not folder.run:
        yield Play(variant, folder, None)
        return
    with TemporaryDirectory(prefix="fwdrev-compare-") as scratch:
        fork(folder.plans, variant.case.date, Path(scratch))
        yield Play(variant, folder, Path(scratch))
