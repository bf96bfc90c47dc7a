"""A real mail server on loopback."""

import asyncio
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from tests.support.ports import free_port


class MailServer:
    def __init__(self):
        self.port, self.received, self.refusal = free_port(), [], None
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port)
        self.sessions, make = [], self.controller.factory
        self.controller.factory = lambda: self.sessions.append(make()) or self.sessions[-1]

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos += [] if self.refusal else [address]
        return self.refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def subjects(self, to):
        return [mail["Subject"] for mail in self.received if mail["To"] == to]

    def __enter__(self):
        self.controller.start()
        return self

    def __exit__(self, *error):
        async def hang_up():
            for session in self.sessions:
                if session.transport:
                    session.transport.abort()
            await asyncio.sleep(0.01)

        asyncio.run_coroutine_threadsafe(hang_up(), self.controller.loop).result()
        self.controller.stop()


@pytest.fixture
def mail_server(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server
