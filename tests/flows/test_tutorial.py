"""The tutorial's commands print what it shows."""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
TUTORIAL = (DOCS / "tutorial.md").read_text("utf-8")


def test_each_command_prints_what_is_shown(fwdrev, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "pedidos.csv", tmp_path)
    steps = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", TUTORIAL, re.MULTILINE)
    assert {"init", "check", "plan", "replan"} <= {command.split()[1] for command, _ in steps}
    for command, shown in steps:
        if command.startswith("fwdrev "):
            code, printed, complaints = fwdrev(*shlex.split(command)[1:])
            assert code == (3 if ": partial" in shown else 0), complaints
        else:
            printed = subprocess.check_output(command, shell=True, text=True)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), f"$ {command}\n{printed}"


def test_its_links_and_pictures_exist():
    targets = re.findall(r"\]\(([^)#]+)", TUTORIAL)
    assert targets
    assert [target for target in targets if not (DOCS / target).is_file()] == []
