from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import ADMINS
from edstatus.county import loader, services
from edstatus.county.models import CountyVersion
from edstatus.county.replaying import replay
from edstatus.web.api import ApiView, Serializer, lists
from edstatus.web.signed import SignedApiView

WARNINGS = "What is probably a slip in the file, such as a road that joins no other."


class FileSerializer(Serializer):
    text = serializers.CharField(trim_whitespace=False, help_text="The TOML.")


class VersionSerializer(FileSerializer):
    number = serializers.IntegerField(read_only=True)
    loaded_at = serializers.DateTimeField(read_only=True)
    replaces = serializers.IntegerField(write_only=True, help_text="As the preview gave it.")


class LoadedSerializer(VersionSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True, help_text=WARNINGS)


class ChangeSerializer(Serializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    note = serializers.CharField()


class MoveSerializer(Serializer):
    before = serializers.CharField()
    after = serializers.CharField()
    decisions = serializers.IntegerField()


class ReplaySerializer(Serializer):
    days = serializers.IntegerField()
    decisions = serializers.IntegerField()
    changed = serializers.IntegerField(help_text="How many would have had another destination.")
    unreplayable = serializers.IntegerField()
    moves = MoveSerializer(many=True)


class PreviewSerializer(Serializer):
    replay = ReplaySerializer()
    replaces = serializers.IntegerField()
    changes = ChangeSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField(), help_text=WARNINGS)


class Versions(SignedApiView):
    roles = ADMINS

    def needs_signature(self) -> bool:
        return services.loosens_sign_in(str(self.request.data.get("text", "")).strip())

    @lists(VersionSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(CountyVersion.objects.all(), VersionSerializer)

    @extend_schema(request=VersionSerializer, responses={201: LoadedSerializer})
    def post(self, request: Request) -> Response:
        version = services.load_version(actor=self.user, **self.read(VersionSerializer))
        return Response(LoadedSerializer(version).data, status=201)


class Preview(ApiView):
    roles = ADMINS

    @extend_schema(request=FileSerializer, responses=PreviewSerializer)
    def post(self, request: Request) -> Response:
        text = self.read(FileSerializer)["text"]
        current, changes = services.preview(actor=self.user, text=text)
        preview = {"replaces": current.number, "changes": changes, "warnings": loader.warnings(text)}
        return Response(PreviewSerializer(preview | {"replay": replay(current, loader.parse(text))}).data)
