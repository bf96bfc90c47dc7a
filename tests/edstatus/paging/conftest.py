from tests.support.twilio import phones

__all__ = ["phones"]
