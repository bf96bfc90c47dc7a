from django.contrib.auth.hashers import Argon2PasswordHasher


class Hasher(Argon2PasswordHasher):
    """Argon2id at OWASP's setting. Django's own takes 100 MB a check, and a shift change brings many at once."""

    time_cost = 2
    memory_cost = 19 * 1024
    parallelism = 1
