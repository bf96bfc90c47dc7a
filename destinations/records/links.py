from edstatus.accounts.roles import REPORTERS
from edstatus.web.navigation import add_report

add_report(
    50, "Status history", "status-history", REPORTERS, "Scores, hours closed and overloaded, and updates on time."
)
add_report(60, "The board as it stood", "past-board", REPORTERS, "At any moment.")
add_report(70, "Departures", "departures", REPORTERS, "Trips that did not follow the recommendation.")
add_report(80, "Internal policies", "policies", REPORTERS, "Each hospital's own status policy, on file.")
add_report(90, "Complaints", "complaints", REPORTERS, "Written complaints and their outcomes.")
add_report(100, "Training", "training", REPORTERS, "Each person's date, and who is due.")
