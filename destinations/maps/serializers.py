"""The map's routes, as the API describes them."""

from typing import Any

from rest_framework import serializers

from edstatus.web.api import Exact, Serializer


def _point(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text="[latitude, longitude]", **options)


class LayerSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    file = serializers.FileField(write_only=True, help_text="GeoJSON.")
    features = serializers.IntegerField(read_only=True)
    added_at = serializers.DateTimeField(read_only=True)


class TilesSerializer(Exact):
    url = serializers.CharField(allow_blank=True, help_text="With {z}, {x} and {y}. Empty for no tiles.")
    attribution = serializers.CharField(allow_blank=True, default="")


class MapStatusSerializer(Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    hint = serializers.CharField()
    lapses_at = serializers.DateTimeField(allow_null=True)


class MapHospitalSerializer(Serializer):
    id = serializers.CharField(help_text="Its slug.")
    name = serializers.CharField()
    at = _point()
    state = serializers.ChoiceField(
        ["normal", "full", "overloaded", "unknown", "open", "closed"],
        help_text="`open` is for a hospital that keeps no score.",
    )
    score = serializers.IntegerField(allow_null=True)
    band = serializers.CharField(help_text="The county's word for that score.")
    overdue = serializers.BooleanField()
    since = serializers.DateTimeField(allow_null=True, help_text="When it closed, or else last reported.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="Why it is closed, or else its advisories.")
    statuses = MapStatusSerializer(many=True, help_text="Such as diversion. With any of them it is still open.")
    purpose = serializers.CharField(help_text="Whom it takes, if it is not an emergency department.")


class MapUnitSerializer(Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    level = serializers.CharField()
    air = serializers.BooleanField()
    at = _point()
    accuracy = serializers.FloatField(allow_null=True, help_text="In metres.")
    since = serializers.DateTimeField(help_text="When it was there.")
    stale_at = serializers.DateTimeField()


class MapSceneSerializer(Serializer):
    id = serializers.CharField()
    kind = serializers.ChoiceField(["med-alert", "drill", "call"])
    name = serializers.CharField()
    about = serializers.CharField()
    rough = serializers.BooleanField(help_text="`at` is only that of the nearest named place.")
    at = _point(allow_null=True)


class MarksSerializer(Serializer):
    hospitals = MapHospitalSerializer(many=True)
    units = MapUnitSerializer(many=True)
    scenes = MapSceneSerializer(many=True)
