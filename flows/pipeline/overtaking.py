"""When another run publishes while this one is at work."""

import datetime as dt

from fwdrev.ledger import Archive, Grounds, commands_from

from ..process.errors import Failure
from .request import Request


class Overtaken(Exception):
    """Something that the plan rests on has changed, so the run starts again."""


def check_grounds(grounds: Grounds, archive: Archive) -> None:
    if change := grounds.change(archive):
        raise Overtaken(change)


def check_nothing_is_undone(request: Request, day: dt.date, unseen_from: int) -> None:
    """Whoever started this run had not seen the day's revisions from that number on."""
    commands, meanwhile = commands_from(request.out, day, unseen_from), "while this run searched"
    if not request.replan and "replan" in commands:
        raise Failure(
            f"{day} was revised with `fwdrev replan` {meanwhile}, and planning afresh would undo that. This run"
            " published nothing. Run `fwdrev replan` to build on that revision, or `fwdrev plan` to replace it."
        )
    if "plan" in commands and any(names for option, names in request.options.items() if option != "off"):
        raise Failure(
            f"{day} was planned afresh {meanwhile}, so the tours that you named may now be others. This run"
            " published nothing. Look at the newest sheets, and run it again."
        )
