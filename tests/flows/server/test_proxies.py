"""With the standard library's rule for Windows and macOS: the environment's proxies if any, else the system's."""

import os
import urllib.request

import pytest

from fwdrev.flows.server.proxies import follow_system_exceptions, reach_directly

SYSTEM = {"http": "http://127.0.0.1:3128", "https": "http://127.0.0.1:3128"}


@pytest.fixture(params=["registry", "macosx_sysconf"])
def system(request, monkeypatch):
    proxies, from_environment = dict(SYSTEM), urllib.request.getproxies_environment
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(urllib.request, "getproxies", lambda: from_environment() or dict(proxies))
    monkeypatch.setattr(urllib.request, f"getproxies_{request.param}", proxies.copy, raising=False)
    monkeypatch.setattr(urllib.request, f"proxy_bypass_{request.param}", "inside.test".__eq__, raising=False)
    return proxies


def test_the_systems_proxy_stays_in_use_but_not_for_loopback_or_its_own_exceptions(system):
    for _ in range(2):  # again in a child process
        reach_directly("127.0.0.1")
    assert urllib.request.getproxies() == SYSTEM | {"no": "127.0.0.1"}
    for url in ("https://outside.test/hook", "http://inside.test:4200/api", "http://[bad"):
        follow_system_exceptions(url)
    assert urllib.request.getproxies() == SYSTEM | {"no": "127.0.0.1,inside.test"}


def test_the_users_variables_come_before_the_system(system):
    os.environ.update(HTTPS_PROXY="http://127.0.0.1:8080", NO_PROXY="mine.test")
    reach_directly("127.0.0.1")
    follow_system_exceptions("http://inside.test")
    assert urllib.request.getproxies() == {"https": "http://127.0.0.1:8080", "no": "mine.test,127.0.0.1"}


def test_without_a_proxy_nothing_is_set(system):
    system.clear()
    reach_directly("127.0.0.1")
    assert not [name for name in os.environ if "proxy" in name.lower()]
