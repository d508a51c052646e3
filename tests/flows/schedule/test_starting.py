import httpx

from fwdrev.flows import deployments
from fwdrev.flows.server import retries


def test_a_reset_while_the_runner_starts_does_not_end_the_schedule(monkeypatch):
    starts = []

    def serve(*_, **__):
        starts.append(len(starts))
        if len(starts) < 3:
            raise httpx.ReadError("Connection reset by peer")

    monkeypatch.setattr(deployments, "serve", serve)
    monkeypatch.setattr(retries, "_PAUSES_S", (0, 0, 0, 0))
    deployments.serve_until_stopped([])
    assert starts == [0, 1, 2]
