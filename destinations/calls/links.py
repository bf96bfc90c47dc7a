from edstatus.accounts.roles import ADMINS, DECIDERS, EMS
from edstatus.county.selectors import last_known_county
from edstatus.web.navigation import add_link, add_report, add_to_manage


def dispatching() -> bool:
    """A county with its own dispatch system sees no trace of this one."""
    county = last_known_county()
    return bool(county and county.dispatch.plan != "none")


add_link(40, "Calls", "calls", DECIDERS, when=dispatching, icon="phone")
add_to_manage(80, "Certified dispatchers", "certified", ADMINS, "Who may pick up a parked call.", when=dispatching)
add_to_manage(
    100, "Address points", "address-points", ADMINS, "The addresses that the dispatch console finds.", when=dispatching
)
add_report(
    40,
    "Response times",
    "response-times",
    EMS,
    "Each call's times, and changes of mode and priority.",
    when=dispatching,
)
