from django.dispatch import Signal

# Sent every few seconds with `user`, by each of their screens that is live and can sound an alarm.
within_earshot = Signal()
