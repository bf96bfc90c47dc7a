from django.dispatch import Signal

# Sent inside the transaction, with `hospital`.
hospital_closed = Signal()
