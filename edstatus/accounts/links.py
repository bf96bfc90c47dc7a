from edstatus.accounts.roles import EMS
from edstatus.web.navigation import add_to_manage

add_to_manage(50, "Accounts", "accounts", EMS, "Who can sign in, and help for whoever is locked out.")
