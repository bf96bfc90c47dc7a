from django.dispatch import Signal

# Sent inside the transaction, with `user_ids`: these people's inboxes or alarms are changing.
# It may name an `audience` too.
inboxes_changed = Signal()

# Sent inside the transaction, with `delivery` and the gateway's last `answer`: it has failed for good.
delivery_failed = Signal()

# Sent inside the transaction, with `delivery`, after each attempt.
delivery_attempted = Signal()
