from edstatus.accounts.roles import CREWS, DECIDERS
from edstatus.web.navigation import add_link

add_link(20, "Transport", "crew", CREWS)
add_link(50, "Transports", "transports", DECIDERS - CREWS)
