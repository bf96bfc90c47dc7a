"""The county file: everything that differs from one county to the next."""
