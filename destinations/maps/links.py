from edstatus.accounts.roles import ADMINS
from edstatus.web.navigation import add_to_manage

add_to_manage(90, "Map layers and tiles", "map-layers", ADMINS, "The county's own shapes, and streets under the map.")
