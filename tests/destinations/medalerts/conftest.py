import pytest

from destinations.medalerts.services.planning import replan
from tests.support.cast import DOWNTOWN, api


class MedAlert:
    """An incident, through the API."""

    def __init__(self, user, **body):
        given = {"title": "Bus crash", "patients": {"immediate": 2, "delayed": 3, "minor": 4}, "location": DOWNTOWN}
        self.declared = api(user).post("/api/v1/med-alerts/", given | body)
        self.user, self.pk = user, self.declared.json().get("id")
        self.route, self.page = f"/api/v1/med-alerts/{self.pk}/", f"/med-alerts/{self.pk}/"

    def get(self, part="", user=None):
        replan()
        return api(user or self.user).get(self.route + part).json()

    def post(self, user, step, **body):
        return api(user).post(f"{self.route}{step}/", body)

    def answer(self, user, slug, immediate=2, delayed=3, minor=4, **more):
        places = {"immediate": immediate, "delayed": delayed, "minor": minor}
        return api(user).put(f"{self.route}capacity/{slug}/", places | more)

    def describe(self, number, user=None, **changes):
        return api(user or self.user).patch(f"{self.route}patients/{number}/", changes)

    def send(self, slug="mercy", vehicle="Sheriff 12", **counts):
        return self.post(self.user, "send", hospital=slug, vehicle=vehicle, counts=counts)

    def cell(self, slug, acuity):
        """Offered, assigned, en route, arrived, remaining."""
        return tuple(self.get()["table"][slug][acuity].values())


@pytest.fixture
def declare(cast):
    return lambda user=cast.supervisor, **body: MedAlert(user, **body)


@pytest.fixture
def crash(declare):
    return declare()
