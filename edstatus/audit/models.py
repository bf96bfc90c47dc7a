from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from edstatus.core.append_only import AppendOnly


class Entry(AppendOnly):
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", help_text="Null for the portal itself."
    )
    action = models.CharField(max_length=40)
    subject = models.CharField(max_length=100)
    hospital = models.ForeignKey(
        "accounts.Organization", models.PROTECT, null=True, related_name="+", help_text="Its staff may read this."
    )
    before = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    after = models.JSONField(encoder=DjangoJSONEncoder, default=dict)

    def __str__(self) -> str:
        return self.action.replace(".", " ").replace("_", " ").capitalize()

    def changes(self) -> list[tuple[str, object, object]]:
        """Each field that differs, with its value before and after."""
        return [
            (field.replace("_", " "), self.before.get(field), self.after.get(field))
            for field in self.before | self.after
            if self.before.get(field) != self.after.get(field)
        ]
