"""Makes every fifth HTTP request of a process fail, in the ways that a busy Prefect server does."""

import itertools
import random
import sys
from pathlib import Path

import httpx

FAULTS = ("503", "reset", "503", "answer lost")


def pause_s(usual_s, _):
    """The first retries hardly wait, but have jitter: in step, one request would meet every fault. The later ones
    must outlast a real lock on the server's database."""
    return random.uniform(0.005, 0.05) + (usual_s / 4 if usual_s > 4 else 0)


def inject(replace=setattr):
    turns = itertools.cycle([turn for fault in FAULTS for turn in (None, None, None, None, fault)])
    send, send_async = httpx.HTTPTransport.handle_request, httpx.AsyncHTTPTransport.handle_async_request

    def next_fault(request):
        fault = next(turns)
        if fault and (client := sys.modules.get("prefect.client.base")):
            replace(client, "clamped_poisson_interval", pause_s)
        # A webhook that took a notice and did not say so rightly gets it twice, which would blur the tests' counts.
        return "reset" if fault == "answer lost" and not request.url.path.startswith("/api/") else fault

    def failure(fault):
        if fault == "503":
            return httpx.Response(503, json={"exception_message": "Service Unavailable"})
        raise httpx.ReadError("[Errno 104] Connection reset by peer")

    def handle(transport, request):
        fault = next_fault(request)
        if fault == "answer lost":
            send(transport, request).close()
        return failure(fault) if fault else send(transport, request)

    async def handle_async(transport, request):
        fault = next_fault(request)
        if fault == "answer lost":
            await (await send_async(transport, request)).aclose()
        return failure(fault) if fault else await send_async(transport, request)

    replace(httpx.HTTPTransport, "handle_request", handle)
    replace(httpx.AsyncHTTPTransport, "handle_async_request", handle_async)


def for_child_processes(folder):
    """A folder to put on PYTHONPATH."""
    usual = (Path(__file__).parents[1] / "children/sitecustomize.py").read_text()
    (folder / "sitecustomize.py").write_text(f"{usual}\n{Path(__file__).read_text()}\ninject()\n")
    return folder
