"""Something that someone must act on."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Alert:
    headline: str
    detail: str
    site: str | None  # None: it is no one site's business
    phone: str = ""
    is_call: bool = False
    is_advice: bool = False  # for whoever keeps the settings
    order: str = ""  # the lines and the priority of what is unserved
    subject: tuple[str, ...] = ()  # what is amiss, whatever its figures
    is_estimate: bool = False  # so another detail under the same headline is news

    @property
    def rest(self) -> str:
        return f"{self.order} {self.detail}".lstrip()

    @property
    def news(self) -> str:
        return self.rest if self.is_estimate else self.order
