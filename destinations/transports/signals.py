from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `routing`.
routing_changed = Signal()
