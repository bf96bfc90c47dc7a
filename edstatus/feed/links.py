from edstatus.accounts.roles import ADMINS
from edstatus.web.navigation import add_to_manage

add_to_manage(70, "Status feed", "feed", ADMINS, "A read-only token for a neighbouring county's system.")
