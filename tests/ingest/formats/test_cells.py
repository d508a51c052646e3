import random

import pandas as pd
import pyarrow as pa
import pytest

from fwdrev.ingest.formats.cells import as_texts, may_repeat


@pytest.mark.parametrize("rows", [300, 70_000])
def test_the_quick_look_for_repeats_misses_none(rows):
    draw = random.Random(0)
    names = ["".join(draw.choices("aé", k=draw.randrange(9))) for _ in range(rows)]
    cells = pd.DataFrame({"name": names, "figure": [str(draw.randint(1, rows // 150)) for _ in names]})
    repeats = cells.duplicated(keep=False).to_numpy()
    suspects = may_repeat([pa.array(cells[name].tolist()) for name in cells])
    assert suspects[repeats].all()
    assert 0 < repeats.sum() < suspects.sum() < rows


def test_a_number_is_spelt_alike_whatever_stands_in_its_column():
    for others in ([], [0.5], [1e300], [float("nan")], ["a"], [True]):
        assert as_texts([17.0, -3.0, 2.0**60, *others])[:3].to_pylist() == ["17", "-3", str(2**60)]
