from django.dispatch import Signal

# Sent inside the transaction, with `county`: a new version is coming into force.
county_loaded = Signal()
