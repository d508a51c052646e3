"""Solving and auditing the variants of a what-if, here or on a cluster. Nothing is published."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from fwdrev.model import Case, Plan
from fwdrev.model.cluster_settings import ClusterSettings
from fwdrev.whatif import Comparison, Variant, as_csv, as_html, as_json

from ..pipeline import solving
from ..pipeline.interrupts import interrupt_on_ctrl_c
from ..process.errors import Failure
from .playing import Play, playing
from .sources import CaseFolder

_log = logging.getLogger(__name__)


def compare_variants(variants: Sequence[Variant], folders: Sequence[CaseFolder]) -> Comparison:
    """After Ctrl-C the last variants, or the last days of all, may be missing."""
    clusters = (variant.case.settings.cluster for variant in variants)
    cluster = next((cluster for cluster in clusters if cluster.scheduler), None)
    with interrupt_on_ctrl_c() as interrupt:
        study = _Study(variants, {folder.name: folder for folder in folders}, interrupt)
        plays = study.on_cluster(cluster) if cluster else study.here()
    warnings = (warning for play in plays for warning in play.warnings)
    days, is_run = [play.days for play in plays], any(folder.run for folder in folders)
    return Comparison([play.variant for play in plays], days, is_run=is_run, later_warnings=warnings)


def write_comparison(comparison: Comparison, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "compare.html").write_text(as_html(comparison), "utf-8")
    (folder / "compare.json").write_text(as_json(comparison) + "\n", "utf-8")
    table = as_csv(comparison)
    # Excel needs the byte-order mark to read accents, and scripts are better off without it.
    (folder / "compare.csv").write_text(table, "ascii" if table.isascii() else "utf-8-sig", newline="")
    _log.info(f"Wrote {folder / 'compare.html'}, with compare.csv and compare.json beside it.")


@dataclass(frozen=True)
class _Study:
    variants: Sequence[Variant]
    folders: dict[str, CaseFolder]
    interrupt: threading.Event

    def here(self) -> list[Play]:
        plays: list[Play] = []

        def solve(cases: list[Case]) -> list[Plan]:
            [case] = cases
            _log.info(f"[{len(plays) + 1}/{len(self.variants)}] {case.name}")
            return [solving.solve_here(case, solving.matrices(case), interrupt=self.interrupt)]

        for variant in self.variants:
            [play] = self._side_by_side([variant], solve)
            if not plays or play.is_over:
                plays.append(play)
            if self.interrupt.is_set():
                break
        return plays

    def on_cluster(self, cluster: ClusterSettings) -> list[Play]:
        from ..pipeline.cluster import solve_days_on_cluster
        from ..server.connection import uses_named_server
        from ..server.prefect_setup import quieten_prefect

        def solve(cases: list[Case]) -> list[Plan]:
            return solve_days_on_cluster(cases, cluster, interrupt=self.interrupt)

        def play_all() -> list[Play]:
            return self._side_by_side(self.variants, solve)

        quieten_prefect()
        if not uses_named_server():
            return play_all()  # a flow would have to start a server, only to keep a record that nobody can look at
        from prefect import flow

        plays: list[Play] = []  # not the flow's result, which Prefect would walk through in search of futures
        compare = flow(name="fwdrev-compare", persist_result=False, validate_parameters=False)(_compare)
        compare(lambda: plays.extend(play_all()))
        return plays

    def _side_by_side(self, variants: Sequence[Variant], solve: Callable[[list[Case]], list[Plan]]) -> list[Play]:
        """A day of each at a time, since each day opens with what the one before has left."""
        with ExitStack() as stack:
            plays = [stack.enter_context(playing(each, self.folders[each.source.name])) for each in variants]
            while due := [play for play in plays if not play.is_over]:
                cases = [replace(play.next_case(), name=play.next_name) for play in due]
                for play, case, plan in zip(due, cases, solve(cases), strict=True):
                    try:
                        solving.audit(case, plan, None)
                    except Failure as failure:
                        raise Failure(f"{case.name}: {failure}") from None
                    play.add(case, plan)
                if self.interrupt.is_set():
                    break
        return plays


def _compare(play_all: Callable[[], None]) -> None:
    """Solves the variants of a what-if on the cluster."""
    play_all()
