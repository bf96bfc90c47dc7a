from edstatus.accounts.roles import CREWS, DECIDERS
from edstatus.web.navigation import add_link

add_link(20, "Trip", "crew", CREWS, icon="ambulance")
add_link(50, "Transports", "transports", DECIDERS - CREWS, icon="ambulance")
