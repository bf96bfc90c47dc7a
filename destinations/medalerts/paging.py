"""Whether a declaration's pages have got to the hospitals, and to those who run it."""

from dataclasses import dataclass

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.medalerts import selectors
from destinations.medalerts.facts import Facts
from edstatus.accounts.roles import DECIDERS
from edstatus.hospitals.models import Hospital
from edstatus.paging.api import ProgressSerializer
from edstatus.web.api import ApiView, Serializer
from notifications import progress
from notifications.progress import Progress, Stage


@dataclass(frozen=True)
class Asked:
    hospital: Hospital
    progress: Progress
    phone: str


@dataclass(frozen=True)
class Paging:
    leaders: Progress | None
    # Those that have yet to answer the poll.
    hospitals: list[Asked]

    @property
    def missed(self) -> list[Asked]:
        return [each for each in self.hospitals if each.progress.in_trouble]

    @property
    def headline(self) -> str:
        if self.leaders is None:
            return "How far its pages have got"
        if self.leaders.stage == Stage.ACKNOWLEDGED:
            return f"Pages: acknowledged by {', '.join(self.leaders.people)}"
        return "Pages: not yet acknowledged by dispatch or on-call staff"

    @property
    def reached(self) -> list[Asked]:
        return [each for each in self.hospitals if not each.progress.in_trouble]


def of(facts: Facts) -> Paging:
    incident, answers, phones = facts.incident, facts.answers, facts.phones
    polled = [(answers[each.pk], each) for each in facts.hospitals if each.pk in answers]
    waiting = {f"poll:{answer.pk}": hospital for answer, hospital in polled if not answer.answered_at}
    found = progress.of([f"declared:{incident.pk}", *waiting])
    asked = [Asked(each, found[key], phones.get(each.pk, "")) for key, each in waiting.items() if key in found]
    return Paging(found.get(f"declared:{incident.pk}"), asked)


class PagingSerializer(Serializer):
    leaders = ProgressSerializer(allow_null=True, help_text="The page to dispatch and on-call staff.")
    hospitals = serializers.DictField(child=ProgressSerializer(), help_text="Those yet to answer the poll, by slug.")


class Pages(ApiView):
    roles = DECIDERS

    @extend_schema(responses=PagingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """How far its pages have got."""
        found = of(Facts(selectors.incident_for(self.user, pk)))
        hospitals = {each.hospital.slug: each.progress for each in found.hospitals}
        return Response(PagingSerializer({"leaders": found.leaders, "hospitals": hospitals}).data)
