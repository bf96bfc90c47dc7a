from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import PEOPLE
from edstatus.inbox import services
from edstatus.inbox.selectors import inbox
from edstatus.web.api import ApiView, Serializer, lists
from notifications.models import Page


class PageSerializer(Serializer):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    text = serializers.CharField()
    urgent = serializers.BooleanField()
    created_at = serializers.DateTimeField()
    acknowledged_at = serializers.DateTimeField(allow_null=True)


class Pages(ApiView):
    roles = PEOPLE

    @lists(PageSerializer)
    def get(self, request: Request) -> Response:
        """Your own pages, newest first."""
        return self.paged(inbox(self.user), PageSerializer)


class Acknowledge(ApiView):
    roles = PEOPLE

    @extend_schema(request=None, responses=PageSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop a page's alarm."""
        try:
            services.acknowledge(actor=self.user, message_id=pk)
        except Page.DoesNotExist:
            raise Http404 from None
        return Response(PageSerializer(inbox(self.user).get(pk=pk)).data)
