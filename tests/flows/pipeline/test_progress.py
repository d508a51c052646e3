import json
import os
import signal
import subprocess
import sys

from fwdrev.flows.pipeline.progress import ProgressDisplay
from fwdrev.model import Progress
from tests.flows.cases import COMMAND, DAY, published, write_hard_case


def press_ctrl_c_at_the_first_plan(*arguments):
    """As a terminal does it: to the whole process group."""
    run = subprocess.Popen(
        [*COMMAND, *arguments, "--date", DAY, "--time-limit", "100"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert any(line.startswith("best") for line in run.stderr)
    os.killpg(run.pid, signal.SIGINT)
    out, err = run.communicate()
    assert (run.returncode, "Traceback" in err) == (0, False), err
    return out


def test_ctrl_c_gives_the_best_plan_so_far(tmp_path):
    plan = json.loads(press_ctrl_c_at_the_first_plan("solve", write_hard_case(tmp_path / "hard"), "--json", "-"))
    assert (plan["status"], plan["stopped_by"]) == ("feasible", "interrupt")


def test_ctrl_c_publishes_the_best_plan_so_far_on_the_embedded_server(tmp_path):
    case = write_hard_case(tmp_path / "hard")
    assert "Published revision 1" in press_ctrl_c_at_the_first_plan("plan", case)
    assert published(case)["stopped_by"] == "interrupt"


def search_of_a_minute(fwdrev, capsys):
    fwdrev("--version")  # sets up the console
    display = ProgressDisplay()
    for half_seconds in range(120):
        elapsed_s = half_seconds / 2
        display(Progress(elapsed_s, 60 - elapsed_s, cost=max(1000, 1100 - 10 * elapsed_s), lower_bound=990))
    return capsys.readouterr()


def test_a_log_gets_few_and_plain_lines(fwdrev, capsys):
    out, err = search_of_a_minute(fwdrev, capsys)
    assert out == ""
    assert err.splitlines() == [
        "best 1,100.00  bound 990.00  gap 10.00%  60 s left",
        "best 1,050.00  bound 990.00  gap 5.71%  55 s left",
        "best 1,000.00  bound 990.00  gap 1.00%  50 s left",
        "best 1,000.00  bound 990.00  gap 1.00%  20 s left",
    ]


def test_a_terminal_gets_one_line_that_is_written_over(fwdrev, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, err = search_of_a_minute(fwdrev, capsys)
    assert (err.count("\r"), err.count("\n")) == (120, 0)
