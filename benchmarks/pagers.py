"""One change of score, to 500 pagers behind a gateway that takes 100 ms a page."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

from benchmarks.figures import compare, figure, spoken, timed
from benchmarks.rig import Rig
from edstatus.accounts.models import User
from edstatus.paging import services
from notifications.models import Address
from notifications.senders import MOST_AT_ONCE
from tests.support.paging import Gateway

ROUNDS = 2


class SlowGateway(Gateway):
    def __init__(self, pagers: int) -> None:
        super().__init__()
        self.busy: set[str] = set()
        self.pagers, self.most_at_once, self.done = pagers, 0, threading.Event()

    def accept(self, pager: str, text: str) -> str:
        self.busy.add(pager)
        self.most_at_once = max(self.most_at_once, len(self.busy))
        time.sleep(0.1)
        self.busy.discard(pager)
        answer = super().accept(pager, text)
        if len({pager for pager, _ in self.received}) == self.pagers:
            self.done.set()
        return answer

    def wait_for_all(self) -> None:
        if not self.done.wait(60):
            raise RuntimeError(f"Only {len(self.received)} pages came")
        self.received.clear()
        self.done.clear()


def run(rig: Rig) -> None:
    numbers = [f"{n:03}5550100" for n in range(rig.size(500, 40))]
    with SlowGateway(len(numbers)) as gateway:
        carrier = services.add_gateway(actor=User.objects.get(username="admin"), name="Carrier", url=gateway.url)
        for crew, number in zip(filter(lambda each: each.is_crew, rig.accounts.users), numbers, strict=False):
            services.add_address(actor=crew, gateway=carrier, value=number)
        saves, times, floors = [], [], []
        for score in range(50, 50 + ROUNDS):
            saves.append(timed(partial(rig.report, score)))
            times.append(saves[-1] + timed(gateway.wait_for_all))
            with ThreadPoolExecutor(MOST_AT_ONCE) as senders:
                senders.map(partial(_page, gateway.server_address[1]), numbers)
                floors.append(timed(gateway.wait_for_all))
        compare(f"{len(numbers)} pagers", median(times), median(floors), 1.5)
        figure("Saving the update that pages them", spoken(median(saves)))
        figure("The most pages at the gateway at once", str(gateway.most_at_once))
    Address.objects.update(active=False)


def _page(port: int, pager: str) -> None:
    with socket.create_connection(("127.0.0.1", port)) as connection, connection.makefile("rb") as replies:
        for command in (f"PAGE {pager}", "MESS Mercy Hospital OPEN, score 5.", "SEND", "QUIT"):
            replies.readline()
            connection.sendall(f"{command}\r\n".encode())
