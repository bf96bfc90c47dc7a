"""Whatever dispatch has to say is a page, so this only ranks them."""

from edstatus.attention.items import Rank
from edstatus.attention.sources import alarm

alarm("assignment", Rank.LIFE, "Acknowledge")
alarm("uncovered", Rank.LIFE, "Send a unit")
alarm("page_failed", Rank.LIFE)
alarm("safety", Rank.LIFE)
alarm("parked", Rank.URGENT, "Take the call")
alarm("call", Rank.URGENT)
alarm("altered", Rank.URGENT)
