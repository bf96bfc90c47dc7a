from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import REPORTERS
from edstatus.audit.selectors import entries_for
from edstatus.web.api import ApiView, Serializer, lists


class EntrySerializer(Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    actor = serializers.CharField(source="actor.username", allow_null=True)
    action = serializers.CharField()
    subject = serializers.CharField()
    before = serializers.DictField()
    after = serializers.DictField()


class Audit(ApiView):
    roles = REPORTERS

    @lists(EntrySerializer, OpenApiParameter("hospital", description="A slug, for that hospital's alone."))
    def get(self, request: Request) -> Response:
        """Every change that you may read."""
        return self.paged(entries_for(self.user, request.query_params.get("hospital", "")), EntrySerializer)
