from edstatus.accounts.roles import EMS
from edstatus.web.views import Page


class Status(Page):
    roles = EMS
    template = "health/status.html"
