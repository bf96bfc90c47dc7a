"""The map: what is drawn on it, for whom, and the layers that an administrator adds."""
