from django.dispatch import Signal

# Sent inside the transaction, with `user_ids`: these people's inboxes or alarms are changing.
inboxes_changed = Signal()
