from edstatus.accounts.roles import PEOPLE
from edstatus.web.navigation import add_link

add_link(60, "Med-Alert", "med-alerts", PEOPLE, icon="siren")
