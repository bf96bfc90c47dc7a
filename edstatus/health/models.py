from django.db import models


class Heartbeat(models.Model):
    """When a part was last known to be working."""

    name = models.CharField(max_length=80, primary_key=True)
    at = models.DateTimeField()
    streams = models.PositiveIntegerField(default=0, help_text="For a web process.")

    def __str__(self) -> str:
        return self.name


class Monitor(models.Model):
    """One row, if an outside monitor was set up in the portal."""

    url = models.CharField(max_length=500)

    def __str__(self) -> str:
        return "The outside monitor"
