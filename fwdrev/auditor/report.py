from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Violation:
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True, slots=True)
class AuditReport:
    cost: float  # worked out afresh, but a tour or trip that is frozen or cannot be driven counts as stated
    violations: tuple[Violation, ...]

    @property
    def passed(self) -> bool:
        return not self.violations
