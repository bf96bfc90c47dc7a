from django.dispatch import Signal

# Somebody may have lost the right to a stream that is open.
access_changed = Signal()
