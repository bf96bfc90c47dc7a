"""A stand-in for Twilio and the phones behind it, on loopback. It needs no database, and sends nothing anywhere else.

`python -m destinations.demo.carrier --help` runs one by itself.
"""
