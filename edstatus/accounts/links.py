from edstatus.accounts.roles import ADMINS
from edstatus.web.navigation import add_to_manage

add_to_manage(50, "Accounts", "accounts", ADMINS, "Add, block and reset them.")
