"""How good the plan is, in a sentence that claims no more than was proven."""

import math

from ...model import Plan
from ..wording import Words

_HALF_A_CENT = 0.005
_WEAKEST_BOUND = 1.5  # a cost further above its bound says more of the bound than of the plan


def quality_sentence(plan: Plan, words: Words) -> str:
    verdict, percent = _verdict(plan)
    sentence = _claim(plan, verdict, percent, words)
    if verdict.endswith("unknown") or not (plan.targets or plan.outlook or plan.deferred):
        return sentence
    return f"{sentence} {words('quality_this_day')}"


def _claim(plan: Plan, verdict: str, percent: float, words: Words) -> str:
    sentence = words(f"quality_{verdict}", percent=words.number(percent, 1))
    if verdict in ("unknown", "weak_unknown", "partial_unknown", "best_revision"):
        return sentence
    if any(tour.frozen for tour in plan.tours) or any(trip.frozen for trip in plan.replenishments + plan.recoveries):
        return words("quality_given_frozen", sentence=sentence.removesuffix("."))
    if plan.now_min is not None and plan.now_min > 0:
        return words("quality_given_now", sentence=sentence.removesuffix("."), time=words.clock(plan.now_min))
    return sentence


def calm_sentence(plan: Plan, words: Words) -> str:
    """What a rerun pays for changing little. Blank if that is not known."""
    if not plan.fresh_cost:
        return ""
    if (extra := plan.cost - plan.fresh_cost) < _HALF_A_CENT:
        return words("calm_is_free")
    return words("calm_costs", extra=words.money(extra), percent=words.number(100 * extra / plan.fresh_cost, 1))


def _verdict(plan: Plan) -> tuple[str, float]:
    bound = plan.lower_bound
    if plan.status == "partial":
        if plan.stopped_by != "proof" or plan.method != "auto":
            return "partial_unknown", 0
        cheapest = bound is not None and plan.cost - bound < _HALF_A_CENT
        if plan.short_lines:  # the bound then covers only the plans that deliver the same items
            return ("partial_same_items" if cheapest else "partial_unknown"), 0
        return ("partial_cheapest" if cheapest else "partial_most"), 0
    if plan.status == "optimal":
        return "optimal", 0
    if bound is None and plan.stopped_by == "proof":
        return "best_revision", 0
    if bound is None or bound <= 0:
        return "unknown", 0
    if plan.cost > _WEAKEST_BOUND * bound:
        return "weak_unknown", 0
    # "Above the cheapest" is measured from the bound, unlike `gap`, and is rounded up.
    return "within", max(1, math.ceil(round((plan.cost - bound) / bound * 1000, 6))) / 10
