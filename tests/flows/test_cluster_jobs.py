import pytest

from fwdrev.flows.cluster_jobs import Slot, assign_slots, is_one_large_region, jobs_of_day, solve_job
from fwdrev.flows.process.errors import Failure
from tests.builders import customer, day, plant

TWO_TOWNS = day(plant("P", 0), customer("p", 1), plant("Q", 100), customer("q", 101))


def test_with_a_worker_each_every_region_has_the_whole_day():
    assert assign_slots([5, 50, 500], workers=4) == [Slot(0, 1)] * 3


def test_regions_that_share_a_worker_share_the_day_by_size_smallest_first():
    assert assign_slots([30, 100, 10], workers=2) == [Slot(0.25, 1), Slot(0, 1), Slot(0, 0.25)]


@pytest.mark.parametrize(("sizes", "is_one"), [([301], True), ([300], False), ([400, 20], True), ([400, 400], False)])
def test_a_large_region_with_most_of_the_customers_is_not_left_to_one_worker(sizes, is_one):
    rows = [plant(f"P{town}", 100 * town) for town in range(len(sizes))]
    rows += [customer(f"c{town}-{k}", 100 * town + 1) for town, size in enumerate(sizes) for k in range(size)]
    assert is_one_large_region(jobs_of_day(day(*rows), 10, workers=2)) is is_one


def test_time_saved_passes_on_and_the_last_job_ends_at_the_limit():
    assert Slot(0.2, 0.6).seconds(100, elapsed_s=20) == pytest.approx(40)
    assert Slot(0.2, 0.6).seconds(100, elapsed_s=2) == pytest.approx(49)
    assert Slot(0.6, 1).seconds(100, elapsed_s=65) == pytest.approx(35)


def test_a_job_that_starts_after_the_limit_still_has_time_to_plan():
    assert Slot(0.6, 1).seconds(100, elapsed_s=130) == pytest.approx(10)


@pytest.mark.parametrize(("workers", "jobs"), [(1, 1), (2, 2)])
def test_a_day_is_split_only_if_several_workers_can_take_it(workers, jobs):
    assert len(jobs_of_day(TWO_TOWNS, 10, workers)) == jobs


def test_a_worker_refuses_a_job_from_another_version():
    [job] = jobs_of_day(TWO_TOWNS, 10, workers=1)
    job.version = "0.0.1"
    with pytest.raises(Failure, match=r"0\.0\.1\. Install the same"):
        solve_job(job)
