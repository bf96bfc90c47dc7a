from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import PEOPLE
from edstatus.core.api import ApiView, Serializer, lists
from edstatus.inbox import services
from notifications.models import Page


class PageSerializer(Serializer):
    id = serializers.IntegerField(source="message_id")
    kind = serializers.CharField(source="message.kind")
    text = serializers.CharField(source="message.text")
    urgent = serializers.BooleanField(source="message.urgent")
    created_at = serializers.DateTimeField(source="message.created_at")
    acknowledged_at = serializers.DateTimeField(allow_null=True)


class Pages(ApiView):
    roles = PEOPLE

    @lists(PageSerializer)
    def get(self, request: Request) -> Response:
        """Your own pages, newest first."""
        return self.paged(self.user.pages.select_related("message"), PageSerializer)


class Acknowledge(ApiView):
    roles = PEOPLE

    @extend_schema(request=None, responses=PageSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop a page's alarm."""
        try:
            return Response(PageSerializer(services.acknowledge(actor=self.user, message_id=pk)).data)
        except Page.DoesNotExist:
            raise Http404 from None
