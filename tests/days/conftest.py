from tests.solver.conftest import work_clock

__all__ = ["work_clock"]
