from typing import NamedTuple

from django.dispatch import Signal


class CallInHand(NamedTuple):
    label: str
    # Its crew has said that it is at the call's scene.
    reached: bool


# Sent inside the transaction, with `actor` and `routing`.
routing_changed = Signal()

# Sent inside the transaction, with `transport`, its new `event` and `for_call`. That is whether the crew said that
# this patient is from the call that its unit is on. It is None except as a crew's own trip starts.
transport_changed = Signal()

# Sent with a `transport` that has no decision, when its hospital closes. A receiver may return another's slug.
destination_lost = Signal()

# Sent with a `unit`. A receiver may return a `CallInHand`.
call_in_hand = Signal()

# Sent with a `user` whose crew has no trip. A receiver may return the address of other work that it has in hand.
crew_came_home = Signal()
