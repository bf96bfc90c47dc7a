from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `routing`.
routing_changed = Signal()

# Sent inside the transaction, with `transport` and its new `event`.
transport_changed = Signal()

# Sent with a `transport` that has no decision, when its hospital closes. A receiver may return another's slug.
destination_lost = Signal()

# Sent with a `user` whose crew has no trip. A receiver may return the address of other work that it has in hand.
crew_came_home = Signal()
