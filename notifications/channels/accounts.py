"""The URL of an account with an SMS provider, written as Apprise writes it: `kind://login:secret@sender/number`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote, urlsplit

from notifications.channels.base import PassingFailure, PermanentFailure

PLACEHOLDER = "{address}"


@dataclass(frozen=True)
class Account:
    login: str
    secret: str = field(repr=False)
    sender: str
    targets: tuple[str, ...]
    options: Mapping[str, str] = field(repr=False)

    @classmethod
    def of(cls, url: str) -> "Account":
        parts = urlsplit(url)
        options = {name.lower(): value for name, value in parse_qsl(parts.query.replace("+", "%2B"))}
        credentials, _, sender = parts.netloc.rpartition("@")
        login, _, secret = map(unquote, credentials.partition(":"))
        targets = re.split("[/,;]", f"{unquote(parts.path)}/{options.get('to', '')}")
        return cls(
            login=options.get("sid") or options.get("key") or login,
            secret=options.get("token") or options.get("secret") or secret,
            sender=options.get("source") or options.get("from") or unquote(sender),
            targets=tuple(filter(None, targets)),
            options=options,
        )

    def numbers(self, address: str) -> list[str]:
        """Whom a page for this address goes to. A prefix such as `whatsapp:` is kept."""
        return [re.sub(r"[+0-9]*\{address\}", address, each) for each in self.targets]


def digits(number: str) -> str:
    return re.sub("[^0-9]", "", number)


def to_each(numbers: list[str], send: Callable[[str], str]) -> str:
    """A group pager may list several numbers. One that is refused does not keep the page from the rest."""
    if not numbers:
        raise PermanentFailure("The gateway names no number to send to")
    if len(numbers) == 1:
        return send(numbers[0])
    answers, failures = [], []
    for number in numbers:
        try:
            answers.append(send(number))
        except (PassingFailure, PermanentFailure) as failure:
            failures.append((number, failure))
    if not failures:
        return answers[0]
    passing = any(isinstance(failure, PassingFailure) for _, failure in failures)
    raise (PassingFailure if passing else PermanentFailure)("; ".join(f"{number}: {why}" for number, why in failures))
