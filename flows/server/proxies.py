"""Keeping a proxy away from our loopback, and in place for everything else.

On Windows and macOS, Python reads the system's proxy only while no `*_proxy` variable is set, `no_proxy` included.
"""

import os
import urllib.request
from contextlib import suppress
from urllib.parse import urlsplit

# How to read the system's proxies, and its exceptions. Each pair exists on its own platform only.
_SYSTEM_READERS = [
    ("getproxies_registry", "proxy_bypass_registry"),
    ("getproxies_macosx_sysconf", "proxy_bypass_macosx_sysconf"),
]


def reach_directly(host: str) -> None:
    proxies = urllib.request.getproxies()
    exceptions = [name.strip() for name in proxies.pop("no", "").split(",") if name.strip()]
    if not proxies or host in exceptions or "*" in exceptions:
        return
    if not urllib.request.getproxies_environment():
        os.environ.update({f"{scheme}_proxy": address for scheme, address in proxies.items()})
    os.environ["no_proxy"] = ",".join([*exceptions, host])


def follow_system_exceptions(url: str) -> None:
    """httpx takes the system's proxy, but not the system's list of hosts that do without it."""
    in_use = {scheme: address for scheme, address in urllib.request.getproxies().items() if scheme != "no"}
    for proxies, is_exception in _SYSTEM_READERS:
        if hasattr(urllib.request, proxies) and getattr(urllib.request, proxies)() == in_use:
            with suppress(ValueError, OSError):  # whoever uses a bad address reports it
                if (host := urlsplit(url).hostname) and getattr(urllib.request, is_exception)(host):
                    reach_directly(host)
