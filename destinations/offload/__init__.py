"""Ambulance patient offload time, from ePCR files (Appendix 4)."""
