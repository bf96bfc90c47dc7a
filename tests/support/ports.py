"""Ports that stay free while a server starts or restarts, and closed when a test wants nobody to answer.

The system gives its own out from 32768 up, to whoever asks next. So each pytest worker has a block below that.
"""

import os
import socket
from contextlib import suppress
from itertools import count

FIRST, BLOCK, BLOCKS = 20_000, 1000, 12

_block = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % BLOCKS
_turns = count(os.getpid() * 97)  # two runs at once start far apart


def free_port():
    for _ in range(BLOCK):
        port = FIRST + _block * BLOCK + next(_turns) % BLOCK
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", port))
            return port
    raise OSError("No port on loopback is free.")
