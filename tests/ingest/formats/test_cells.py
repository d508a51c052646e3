import random

import numpy as np
import pyarrow as pa

from fwdrev.ingest.faults.problems import Findings
from fwdrev.ingest.formats.cells import as_texts
from fwdrev.ingest.formats.grid import Grid
from fwdrev.ingest.formats.headers import Headers
from fwdrev.ingest.lexicon.schema import SCHEMAS


def test_the_quick_look_for_repeats_misses_none():
    draw = random.Random(0)
    names = ["".join(draw.choices("aé", k=draw.randrange(9))) for _ in range(300)]
    columns = {0: pa.array(names), 1: pa.array([draw.choice("12") for _ in names])}
    grid = Grid.of("orders.csv", ["customer", "quantity"], columns, np.arange(300))
    table = grid.table(Headers(SCHEMAS["orders"], {}), Findings())
    repeats, suspects = table.cells.duplicated(keep=False).to_numpy(), table.may_repeat([0, 1])
    assert suspects[repeats].all()
    assert 0 < repeats.sum() < suspects.sum() < 300


def test_a_number_is_spelt_alike_whatever_stands_in_its_column():
    for others in ([], [0.5], [1e300], [float("nan")], ["a"], [True]):
        assert as_texts([17.0, -3.0, 2.0**60, *others])[:3].to_pylist() == ["17", "-3", str(2**60)]
