from edstatus.accounts.roles import REPORTERS
from edstatus.web.navigation import add_report

add_report(
    10, "Offload times", "offload-times", REPORTERS, "APOT-1 and APOT-2, from the ambulance services' ePCR files."
)
add_report(20, "Offload records", "offload-records", REPORTERS, "Each offload, and disputes.")
add_report(30, "Quarterly review", "review", REPORTERS, "One report for the EMS committee, with its sentinel events.")
