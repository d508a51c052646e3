import re

from pydantic import Field, field_validator

from .section import Section

_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?[^\s/]+:\d{1,5}")


class ClusterSettings(Section):
    scheduler: str | None = None  # a Dask scheduler's address; without one, everything is solved on this machine
    wait_s: float = Field(default=30, gt=0)  # for the scheduler, for a first worker, and for workers to load the solver

    @field_validator("scheduler")
    @classmethod
    def _is_an_address(cls, address: str | None) -> str | None:
        if address and not _ADDRESS.fullmatch(address):
            raise ValueError('give the address that `dask scheduler` prints, such as "tcp://10.0.0.5:8786"')
        return address or None
