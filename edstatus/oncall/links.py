from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.web.navigation import add_link, add_to_manage

add_link(10, "On-call desk", "on-call", EMS, icon="bell")
add_link(100, "On-call", "contact", PEOPLE - EMS, icon="phone")
add_to_manage(10, "On-call roster", "roster", EMS, "Who is on call, and their backup.")
