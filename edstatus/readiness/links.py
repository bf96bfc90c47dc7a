from edstatus.accounts.roles import ADMINS
from edstatus.web.navigation import add_to_manage

add_to_manage(5, "Go-live checklist", "checklist", ADMINS, "What is still missing, worked out from the real state.")
add_to_manage(65, "E-mail", "mail", ADMINS, "The mail server for pages, invitations and password resets.")
add_to_manage(130, "Backups", "backups", ADMINS, "The schedule, and the last one that was read back.")
add_to_manage(135, "Outside monitor", "monitor", ADMINS, "What notices if the whole portal stops.")
