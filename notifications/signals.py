from django.dispatch import Signal

# Sent inside the transaction, with `user_ids`: these people's inboxes or alarms are changing.
# It may name an `audience` too.
inboxes_changed = Signal()

# Sent inside the transaction, with `delivery` and the gateway's last `answer`: it has failed for good.
delivery_failed = Signal()

# Sent inside the transaction, with `delivery`, after each attempt.
delivery_attempted = Signal()

# Sent inside the transaction, with `delivery`: the gateway has reported on it, or it has been answered.
delivery_reported = Signal()

# Sent inside the transaction, with `address`: pages no longer go to it, and nobody in the portal asked for that.
address_lost = Signal()

# Sent inside the transaction, with `message`: it has been sent or acknowledged.
message_changed = Signal()
