from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.web.navigation import add_link

add_link(80, "Reports", "reports", REPORTERS, icon="chart")
add_link(90, "Manage", "manage", EMS)
