from edstatus.accounts.roles import PEOPLE, Role
from edstatus.web.navigation import add_link

add_link(60, "Med-Alert", "med-alerts", PEOPLE, icon="siren", tab_for={Role.SUPERVISOR})
