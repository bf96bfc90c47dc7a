from edstatus.accounts.roles import PEOPLE
from edstatus.web.navigation import add_link

add_link(70, "Messages", "inbox", PEOPLE, icon="message", tab=True)
