from django.dispatch import Signal

# Each is sent inside the transaction, with `hospital` and `actor`.
hospital_closed = Signal()
hospital_reopened = Signal()
