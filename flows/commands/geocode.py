from collections import Counter

import typer

from ..process.errors import PARTIAL
from .options import CaseFolder

_LISTED = 20


def geocode(folder: CaseFolder) -> None:
    """Find missing lat and lon from addresses, with the provider named in the settings. Your files stay as they are."""
    from fwdrev.ingest.faults.problems import quoted
    from fwdrev.places import geocode_case

    from .service_calls import calling_service

    with calling_service("addresses") as on_progress:
        done = geocode_case(folder, on_progress)
    if not done.lookups:
        print("Every place has lat and lon already.")
        return
    results = Counter(lookup.result for lookup in done.lookups)
    print(f"{results['found']} found, {results['doubtful']} doubtful, {results['failed']} failed.")
    to_review = [lookup for lookup in done.lookups if lookup.result != "found"]
    for lookup in to_review[:_LISTED]:
        print(f"  {lookup.file}, row {lookup.row}: {quoted(lookup.id)} {lookup.result}: {lookup.reason}.")
    if to_review:
        print(f"All that need a look are in {done.review}.")
    for copy, original in done.copies:
        print(f"Wrote {copy}. When you are content with it, put it in the place of {original}.")
    for path, table in done.joins:
        join = f'join = [{{ file = "{path.relative_to(folder).as_posix()}" }}]'
        print(f"Wrote {path}. When you are content with it, have this under [tables.{table}] in settings.toml: {join}")
    if results["failed"]:
        raise typer.Exit(PARTIAL)
