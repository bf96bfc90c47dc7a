from edstatus.accounts.roles import ADMINS
from edstatus.web.navigation import add_to_manage

add_to_manage(110, "County file", "county", ADMINS, "Hospitals, designations and every figure in the rules.")
