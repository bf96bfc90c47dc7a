from django.dispatch import Signal

# Sent inside the transaction, with `actor` and `message`, before any row of the page is locked.
acknowledging = Signal()
