from edstatus.accounts.roles import ADMINS, EMS
from edstatus.web.navigation import add_to_manage

add_to_manage(25, "Who can be paged", "reach", EMS, "Where a page would reach nobody, and each person's numbers.")
add_to_manage(30, "Delivery log", "deliveries", EMS, "Each attempt at each page, and the gateway's answer.")
add_to_manage(60, "Gateways and group pagers", "gateways", ADMINS, "How pages leave the portal.")
