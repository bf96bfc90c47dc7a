"""Who has which page open in the busy county, and the five things that they do."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable, Iterator
from itertools import count, cycle, islice
from typing import NamedTuple

from django.urls import reverse

from benchmarks import scene
from benchmarks.browsers import Browser, News
from benchmarks.history import QUESTION
from benchmarks.rig import Rig
from destinations.medalerts.models import Incident
from edstatus.accounts.models import User
from edstatus.hospitals.selectors import hospitals
from tests.support.cast import census

DESKS, ON_THE_MED_ALERT, CREWS = 100, 200, 700
# Crews that are already on their way: to the one door, and to the other hospitals.
TO_THE_DOOR, TO_THE_REST = 20, 30


class Event(NamedTuple):
    saved_in: float
    news: News


class Cast:
    """Its screens are `pages`. Until they are `watching`, an event is only saved."""

    def __init__(self, rig: Rig, incident: Incident) -> None:
        self.rig, self.incident, self.watching = rig, incident, False
        self.pages: dict[Browser, str] = {}
        users = rig.accounts.users
        nurses, crews = [each for each in users if each.is_ed_staff], [each for each in users if each.is_crew]
        leaders = [each for each in users if not (each.is_ed_staff or each.is_crew or each.is_wall)]

        # By token, since signing an update in a browser is nearly all the checking of a password.
        self.reporters = {
            each.organization.slug: Browser(rig.web.port, "", rig.accounts.tokens[each]) for each in nurses
        }
        self.desks: dict[str, list[Browser]] = {}
        for nurse in nurses[: rig.size(DESKS, DESKS // 5)]:
            slug = nurse.organization.slug
            self.desks.setdefault(slug, []).extend(self._seat([nurse], reverse("desk", args=[slug])))
        mixed = [leaders[n // 4] if n % 4 == 0 else nurses[-n] for n in range(ON_THE_MED_ALERT)]
        self.on_the_med_alert = self._seat(mixed[:: rig.size(1, 7)], reverse("med-alert", args=[incident.pk]))
        phones = dict(zip(crews, self._seat(crews[: rig.size(CREWS, CREWS // 10)], reverse("crew")), strict=False))

        places = {each.slug: each for each in hospitals()}
        bound_for = [scene.DOOR] * TO_THE_DOOR + list(islice(cycle(self.desks), rig.size(TO_THE_REST, 5)))
        self.trips = [
            (phones.pop(crew), scene.set_off(crew, places[slug]).pk, slug)
            for crew, slug in zip(crews, bound_for, strict=False)
        ]
        self.free_crews = iter(phones.values())
        self._turns: Iterator[int] = count()
        self._opening: list[asyncio.Task[None]] = []

    @property
    def kinds(self) -> dict[str, Callable[[int], Awaitable[Event]]]:
        """Each takes the number of its round, which gives it a sign that nothing else on a screen has."""
        return {
            "an update reaches all screens": self.update,
            "a bed answer reaches the Med-Alert's screens": self.bed_answer,
            "a new ambulance reaches its ED's desks": self.start,
            "a message reaches the Med-Alert's screens": self.message,
            "a crew's note reaches its ED's desks": self.note,
        }

    def next_round(self) -> int:
        return next(self._turns)

    async def update(self, n: int) -> Event:
        slug, score = self._hospital(n), 100 + n
        saving = ("POST", f"hospitals/{slug}/census/", census(score))
        return await self._save(self.reporters[slug], saving, ("score", slug), f">{score}<", list(self.pages))

    async def bed_answer(self, n: int) -> Event:
        slug, minor = self._hospital(n + 5), 11 + n
        places = {"immediate": 3, "delayed": 5, "minor": minor}
        saving = ("PUT", f"med-alerts/{self.incident.pk}/capacity/{slug}/", places)
        sign = f"5 delayed, {minor} minor"
        return await self._save(self.desks[slug][0], saving, "answers", sign, self.on_the_med_alert)

    async def message(self, n: int) -> Event:
        saving = ("POST", f"med-alerts/{self.incident.pk}/messages/", {"text": (sign := f"Message {n} from the scene")})
        return await self._save(self.on_the_med_alert[0], saving, "messages", sign, self.on_the_med_alert)

    async def start(self, n: int) -> Event:
        """The crew asks first, and its phone goes on to the trip's page afterwards. Neither is timed."""
        phone, slug, sign = next(self.free_crews), self._hospital(n), f"Patient {n} is aboard"
        decision = json.loads((await phone.fetch("POST", "/api/v1/decisions/", QUESTION))[1])["id"]
        choice = {"decision": decision, "hospital": slug, "reason": "The family insists", "note": sign}
        event = await self._save(phone, ("POST", "transports/", choice), sign, sign, self.desks[slug])
        if self.watching:
            self._opening.append(asyncio.create_task(phone.open(self.pages[phone])))
        return event

    async def note(self, n: int) -> Event:
        (phone, pk, slug), sign = self.trips[n % len(self.trips)], f"Note {n} on the patient"
        saving = ("POST", f"transports/{pk}/note/", {"note": sign})
        return await self._save(phone, saving, ("note", pk), sign, self.desks[slug])

    async def close(self) -> None:
        await asyncio.gather(*self._opening)
        for browser in self.pages:
            browser.close()

    async def _save(
        self, by: Browser, saving: tuple[str, str, object], subject: object, sign: str, screens: list[Browser]
    ) -> Event:
        method, path, body = saving
        news = News(subject, sign.encode(), screens if self.watching else [])
        await by.fetch(method, f"/api/v1/{path}", body)
        return Event(time.perf_counter() - news.began, news)

    def _hospital(self, n: int) -> str:
        return list(self.desks)[n % len(self.desks)]

    def _seat(self, users: list[User], path: str) -> list[Browser]:
        browsers = [Browser(self.rig.web.port, session) for session in self.rig.accounts.sign_in(users)]
        self.pages |= dict.fromkeys(browsers, path)
        return browsers
