from dataclasses import replace

import pytest

from fwdrev.model import Period
from fwdrev.whatif import VariationError
from tests.whatif.test_variants import CASE, variants

IN_TRAFFIC = replace(CASE, traffic=(Period(60, 180, 0.5), Period(200, 260, 1.2)))


def test_the_scale_drops_keeps_or_multiplies_the_delays():
    made = variants("traffic.scale=0,0.5,1,2", cases=(IN_TRAFFIC,))
    speeds = [[round(period.speed, 3) for period in each.case.traffic] for each in made]
    assert speeds == [[], [0.667, 1.1], [0.5, 1.2], [0.333, 1.4]]


def test_a_day_without_traffic_draws_a_warning():
    [made] = variants("traffic.scale=2")
    assert made.case.warnings == (f"traffic.scale has no effect on {CASE.date}, which has no traffic.",)


@pytest.mark.parametrize(
    "vary", ["traffic.scale=-1", "traffic.scale=inf", "traffic.speed=1", "traffic=0", "trafic.scale=0"]
)
def test_a_refusal_names_the_key(vary):
    with pytest.raises(VariationError, match=r"traffic\.scale"):
        variants(vary, cases=(IN_TRAFFIC,))
