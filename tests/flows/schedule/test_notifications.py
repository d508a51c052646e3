"""Who is told of a failed run when the settings that name them are themselves at fault."""

from types import SimpleNamespace

import pytest
from prefect.states import Failed

from fwdrev.flows.schedule.notifications import notify
from fwdrev.ingest.faults.limits import MAX_SETTINGS_BYTES, MAX_SETTINGS_DEPTH


def notify_of_failure(case, settings, encoding="utf-8"):
    (case / "settings.toml").write_text(settings, encoding)
    notify(None, SimpleNamespace(id=1, parameters={"case": str(case)}), Failed(message="no"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_mistake_in_another_setting_does_not_stop_the_notice(case, webhook, encoding):
    notify_of_failure(case, f'[schedule]\nwebhook_url = "{webhook.url}"\n[vehicle]\ncapacity = -1\n', encoding)
    assert [notice["state"] for _, notice in webhook.received] == ["Failed"]


@pytest.mark.parametrize(
    "excess",
    ["#" * MAX_SETTINGS_BYTES, "a" + ".a" * (MAX_SETTINGS_DEPTH + 1) + " = 1", "a = " + "[" * 5000 + "]" * 5000],
    ids=["size", "dotted key", "brackets"],
)
def test_settings_beyond_the_limits_are_not_parsed(case, webhook, excess):
    notify_of_failure(case, f'[schedule]\nwebhook_url = "{webhook.url}"\n{excess}\n')
    assert webhook.received == []


@pytest.mark.parametrize("settings", ["schedule = 5", "[schedule]\nwebhook_url = 5"])
def test_a_target_that_is_not_text_is_no_target(fwdrev, case, caplog, settings):
    notify_of_failure(case, settings)
    assert [record.message for record in caplog.records if record.name.startswith("fwdrev")] == []
