"""What a decision gives back."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reason:
    """A sentence and the policy clause behind it. One with no clause rests on a reading of the policy."""

    text: str
    clause: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.clause})" if self.clause else self.text


@dataclass(frozen=True)
class Choice:
    """A hospital other than the recommended one, and why it ranks lower."""

    hospital: str
    why: Reason
    suitable: bool


@dataclass(frozen=True)
class Recommendation:
    destination: str | None
    step: int
    reasons: tuple[Reason, ...]
    warnings: tuple[Reason, ...] = ()
    advise: str | None = None
    closest: str | None = None
    others: tuple[Choice, ...] = ()
    categories: tuple[str, ...] = ()
    extremis: bool = False
