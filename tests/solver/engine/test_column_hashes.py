import numpy as np

from fwdrev.solver.master.columns import Columns


def test_one_tour_in_two_groups_is_two_columns_even_if_its_minutes_differ_by_a_rounding_error():
    minutes = np.array([[np.nextafter(20, 21), 0], [20, 0]])
    columns = Columns(np.arange(3), np.zeros(2, np.int32), np.arange(2), np.zeros(2), minutes)
    assert len(set(columns.hashes())) == 2
