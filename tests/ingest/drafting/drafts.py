"""Drafts of a few small exports, made in the folder that holds those."""

from fwdrev.ingest import read_case
from fwdrev.ingest.drafting.draft import draft_case
from tests.ingest.cases import DAY


def draft(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return draft_case(sorted(folder.iterdir()), [])


def drafted(folder, **files):
    """The case, once 50 is filled in everywhere."""
    for name, text in draft(folder, **files)[0].files().items():
        (folder / name).write_text(text.replace('"<fill in>"', "50").replace("<fill in>", "50"), "utf-8")
    return read_case(folder, DAY)


def rooms(case):
    """What each customer is brought, in the measure of the files."""
    return {each.id: case.settings.measure.stated(each.deliver) for each in case.customers if each.deliver}
