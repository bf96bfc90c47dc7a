from edstatus.accounts.roles import EMS
from edstatus.web.navigation import add_to_manage

add_to_manage(40, "Audit record", "audit", EMS, "Every change: who, when, before and after.")
