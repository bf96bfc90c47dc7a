"""Board reads through the API, eight at a time: two web processes beside one."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import cycle, islice

from benchmarks.figures import compare, figure, side_by_side
from benchmarks.rig import EDSTATUS, Rig, Server

AT_ONCE = 8
TIMES_THE_READS = 1.5


def run(rig: Rig) -> None:
    tokens, reads = cycle(rig.accounts.tokens.values()), rig.size(400, 40)
    serve = (*EDSTATUS, "serve", "--web-only", "--workers")
    with Server(*serve, "2") as two, Server(*serve, "1") as one:
        ways = (partial(_read, each.port, tokens, reads) for each in (two, one))
        with_two, with_one = side_by_side(3, *ways, warm_up=2)
    compare(f"{reads} board reads by two web processes, against one", with_two, with_one, round(1 / TIMES_THE_READS, 2))
    figure("Board reads a second, by one web process and by two", f"{reads / with_one:.0f} and {reads / with_two:.0f}")


def _read(port: int, tokens: Iterator[str], reads: int) -> None:
    async def together() -> None:
        turns = islice(tokens, reads)
        await asyncio.gather(*(_reader(port, turns) for _ in range(AT_ONCE)))

    asyncio.run(asyncio.wait_for(together(), 120))


async def _reader(port: int, tokens: Iterator[str]) -> None:
    """On one kept connection, as a proxy has. It is bare, since it shares the cores that it measures."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    with closing(writer):
        for token in tokens:
            writer.write(
                f"GET /api/v1/board/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\r\n".encode()
            )
            head = await reader.readuntil(b"\r\n\r\n")
            if not (length := re.match(rb"HTTP/1.1 200 .*content-length: (\d+)", head, re.I | re.S)):
                raise RuntimeError(head.decode())
            await reader.readexactly(int(length[1]))
