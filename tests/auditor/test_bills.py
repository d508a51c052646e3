import pytest

from fwdrev import audit, solve
from fwdrev.model.bill import Bill
from tests.builders import customer, day, edited, plant, stock


@pytest.fixture(scope="module")
def split():
    """a takes two trucks, and far is out of reach."""
    far = customer("far", 900, bill=Bill(("3",), 8))
    case = day(plant(), stock("P", 900), customer("a", deliver=400, bill=Bill(("1", "2"), 90.5)), far)
    return case, solve(case, time_limit_s=2)


def broken_by(split, *changes):
    case, plan = split
    tours = [edited(own, stops=(edited(own.stops[0], **new),)) for own, new in zip(plan.tours, changes, strict=True)]
    return {violation.rule for violation in audit(case, edited(plan, tours=tuple(tours))).violations}


def test_a_split_order_is_paid_for_once(split):
    stops = [stop for tour in split[1].tours for stop in tour.stops]
    assert {(stop.order_ids, stop.amount_due) for stop in stops} == {(("1", "2"), 90.5), (("1", "2"), None)}
    assert [(each.order_ids, each.amount_due) for each in split[1].unserved] == [(("3",), 8)]
    assert audit(*split).passed


@pytest.mark.parametrize("amounts", [(90.5, 90.5), (None, None), (90.49, None), (45, 45.5)])
def test_any_other_amounts_are_a_breach(split, amounts):
    assert broken_by(split, *({"amount_due": amount} for amount in amounts)) == {"amount_due"}


def test_a_missing_order_number_is_a_breach(split):
    assert broken_by(split, {"order_ids": ("1",)}, {}) == {"order_ids"}


def test_a_plan_of_an_earlier_release_states_neither(split):
    case, plan = split
    blank = {"order_ids": (), "amount_due": None}
    assert broken_by((case, edited(plan, unserved=(edited(plan.unserved[0], **blank),))), blank, blank) == set()
