from django.dispatch import Signal

# Sent inside the transaction, with the `user` who has gone off duty or given up a way of being paged.
reach_narrowed = Signal()
