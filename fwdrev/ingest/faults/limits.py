"""The largest input that is accepted."""

from .problems import refusal

MAX_CUSTOMERS = 20_000  # with an order or a return on the day
MAX_SITES = 400
# A plan and its sheets take about 10 GB of memory at each of these.
MAX_TOURS = 100_000
MAX_TRUNK_TRIPS = 5_000_000
MAX_TABLE_BYTES = 500 * 10**6
MAX_SETTINGS_BYTES = 10**6
MAX_SETTINGS_DEPTH = 10
MAX_MAGNITUDE = 1e12  # of any figure; far beyond it, sums of costs lose their cents


def check_table_size(file: str, unpacked_bytes: int) -> None:
    if unpacked_bytes > MAX_TABLE_BYTES:
        size, limit = -(-unpacked_bytes // 10**6), MAX_TABLE_BYTES // 10**6
        raise refusal(
            file,
            f"is at least {size:,} MB when unpacked, and the limit is {limit} MB a table",
            "Remove what the day does not need, or keep the history in a Parquet folder partitioned by date.",
        )
