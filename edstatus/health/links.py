from edstatus.accounts.roles import EMS
from edstatus.web.navigation import add_to_manage

add_to_manage(20, "Portal status", "status", EMS, "Whether pages are going out, and the workers are running.")
