"""Routes for diversion and a county's other statuses."""

from functools import partial

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.hospitals import selectors
from edstatus.hospitals.serializers import SpellSerializer
from edstatus.hospitals.services import statuses
from edstatus.web.api import ApiView, ReasonSerializer, lists, step


class Statuses(ApiView):
    roles = REPORTERS

    @lists(SpellSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return self.paged(selectors.hospital_for(self.user, slug).spells.all(), SpellSerializer)

    @extend_schema(request=SpellSerializer, responses={201: SpellSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Set or renew a status, or ask for one that needs approval. 409 while it is suspended."""
        hospital = selectors.hospital_for(self.user, slug)
        spell = statuses.set_status(actor=self.user, hospital=hospital, **self.read(SpellSerializer))
        return Response(SpellSerializer(spell).data, status=201)


class Clear(ApiView):
    roles = REPORTERS

    @extend_schema(request=None, responses=SpellSerializer)
    def post(self, request: Request, slug: str, key: str) -> Response:
        """End a status, or withdraw the request for it."""
        spell = statuses.clear_status(actor=self.user, hospital=selectors.hospital_for(self.user, slug), status=key)
        return Response(SpellSerializer(spell).data)


_step = partial(step, roles=EMS, name="spell", find=selectors.spell_for, answer=SpellSerializer)
approve = _step(statuses.approve)
deny = _step(statuses.deny, body=ReasonSerializer)
