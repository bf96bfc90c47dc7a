from django.db import models


class MailServer(models.Model):
    """One row, if e-mail was set up in the portal."""

    class Security(models.TextChoices):
        STARTTLS = "starttls", "STARTTLS, usually on port 587"
        TLS = "tls", "TLS, usually on port 465"
        NONE = "none", "None, for a relay inside the county's network"

    host = models.CharField(max_length=253)
    port = models.PositiveIntegerField()
    security = models.CharField(max_length=8, choices=Security)
    login = models.CharField(max_length=254, blank=True)
    password = models.CharField(max_length=500, blank=True)
    sender = models.EmailField()

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"
