import numpy as np
import pytest

from fwdrev.solver.master import rows
from fwdrev.solver.master.columns import Columns
from fwdrev.solver.master.dual_values import dual_values
from fwdrev.solver.master.rows import Row, coefficients, tabulate
from fwdrev.solver.runtime.arrays import floats, ints, offsets

TOURS = [[0, 1, 2], [2, 3, 1, 4, 0], [1, 0], [4], [0, 3, 0]]
COLUMNS = Columns(
    offsets([len(tour) for tour in TOURS]), np.concatenate(TOURS).astype(np.int32), ints([0, 0, 1, 1, 0]), np.zeros(5)
)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (Row(rows.SUM, ints([0, 4]), floats([5, 7])), [5, 12, 5, 7, 10]),
        (Row(per_tour=1, groups=np.array([False, True])), [0, 0, 1, 1, 0]),
        (Row(rows.ENTRIES, ints([0, 1, 2]), np.ones(3)), [1, 3, 1, 0, 2]),
        (Row(rows.ENTRIES, ints([0, 1, 2]), np.ones(3), groups=floats([0.5, 2])), [0.5, 1.5, 2, 0, 1]),
        (Row(rows.TOUCHES, ints([0, 1, 2]), np.ones(3)), [1, 1, 1, 0, 1]),
        (Row(rows.ARC, ints([0, 1]), floats([1, 1])), [1, 0, 1, 0, 0]),
        (Row(rows.ARC, ints([0, 1]), floats([0, 1])), [1, 0, 0, 0, 0]),
        (Row(rows.PAIRS, ints([0, 1, 2]), np.ones(3)), [1, 0, 1, 0, 0]),
        (Row(rows.PAIRS, ints([0, 1, 2, 3]), floats([1, 1, 1, 0])), [1, 1, 1, 0, 1]),
        (Row(rows.ALL_PAIRS, ints([0, 2]), np.ones(2)), [1, 1, 0, 0, 1]),
    ],
)
def test_each_kind_of_row_counts_what_it_should(row, expected):
    table = tabulate([row], 5, 2)
    start, _, values = coefficients(table, COLUMNS)
    assert [values[start[k] : start[k + 1]].sum() for k in range(5)] == expected
    assert dual_values(table, COLUMNS, floats([-2])).tolist() == [-2 * value for value in expected]


def test_a_row_of_early_visits_counts_the_first_so_many_of_a_day():
    days = COLUMNS._replace(measures=np.column_stack([[2, 4, 0, 1, 3], np.arange(5.0)]))
    table = tabulate([Row(rows.EARLY, ints([0, 4]), floats([5, 7]))], 5, 2)
    start, _, values = coefficients(table, days)
    assert [values[start[k] : start[k + 1]].sum() for k in range(5)] == [5, 7, 0, 7, 10]
    assert dual_values(table, days, floats([1])).tolist() == [5, 7, 0, 7, 10]


@pytest.mark.parametrize("seed", range(5))
def test_many_rows_at_once_earn_what_their_coefficients_say(seed):
    rng = np.random.default_rng(seed)
    many = []
    for kind in rng.integers(rows.TOUCHES + 1, size=200).tolist():
        visits = rng.permutation(9)[: rng.integers(2, 7)]
        weights = (
            np.ones(len(visits)) if kind in (rows.ENTRIES, rows.TOUCHES) else floats(rng.random(len(visits)) < 0.7)
        )
        terms = {"per_tour": 2.0, "per_measure": (0.5, 3.0)} if kind == rows.SUM else {}
        many.append(Row(kind, visits, weights, groups=rng.choice([0, 1, 1, 0.25, 2], 3), **terms))
    start = offsets(rng.integers(1, 9, size=50))
    visits, measures = rng.integers(9, size=start[-1], dtype=np.int32), floats(rng.integers(128, size=(50, 3)))
    columns = Columns(start, visits, rng.integers(3, size=50), np.zeros(50), measures)
    table, duals = tabulate(many, 9, 3), rng.normal(size=200) * (rng.random(200) < 0.9)
    start, row_of, values = coefficients(table, columns)
    expected = np.bincount(np.repeat(np.arange(50), np.diff(start)), values * duals[row_of], minlength=50)
    assert dual_values(table, columns, duals) == pytest.approx(expected)
