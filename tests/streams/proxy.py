"""A proxy in front of a test's own broker, which can fail on purpose, or ask for TLS and a password.

It also mends the fetches that `aborts` describes.
"""

import asyncio
import struct
from contextlib import asynccontextmanager, suppress

from tests.streams.aborts import StaleAborts
from tests.streams.broker import OTHER_BROKER, own_broker

PRODUCE, FETCH, METADATA, FIND_COORDINATOR = 0, 1, 3, 10
SASL_HANDSHAKE, END_TRANSACTION, SASL_AUTHENTICATE = 17, 26, 36
SASL_FAILED = 58


async def _read_frame(reader):
    return await reader.readexactly(struct.unpack(">i", await reader.readexactly(4))[0])


def _framed(frame):
    return struct.pack(">i", len(frame)) + frame


def _text(text):
    return struct.pack(">h", len(text)) + text


class Proxy:
    """`silent` swallows all traffic, as a broken network does. `login` is a SASL/PLAIN user and password."""

    def __init__(self, broker, tls=None, login=None):
        self.silent = False
        self.fetches = 0
        self._broker = broker
        self._tls = tls
        self._login = login
        self._stale_aborts = StaleAborts(broker.port)
        self._trap = None
        self._connections = {}

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0, ssl=self._tls)
        self.port = self._server.sockets[0].getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        tasks = list(self._connections)
        self.mend()
        await asyncio.gather(*tasks, return_exceptions=True)

    def mend(self):
        """Let new connections through. The old ones have lost data, so they are dropped."""
        self.silent = False
        for client in self._connections.values():
            client.transport.abort()

    def break_at_commit_of(self, text, reaches_broker):
        """Fall silent at the commit of the next transaction that holds `text`. Returns an event for that."""
        self._trap = {
            "text": text,
            "reaches_broker": reaches_broker,
            "armed": False,
            "sprung": asyncio.Event(),
        }
        return self._trap["sprung"]

    async def _serve(self, from_client, to_client):
        self._connections[asyncio.current_task()] = to_client
        with suppress(OSError):
            from_broker, to_broker = await asyncio.open_connection("127.0.0.1", self._broker.port)
            asked = {}
            pumps = [
                asyncio.create_task(self._requests(from_client, to_broker, to_client, asked)),
                asyncio.create_task(self._responses(from_broker, to_client, asked)),
            ]
            await asyncio.wait(pumps, return_when=asyncio.FIRST_COMPLETED)
            for pump in pumps:
                pump.cancel()
            await asyncio.gather(*pumps, return_exceptions=True)
            to_broker.close()
        to_client.close()
        del self._connections[asyncio.current_task()]

    async def _requests(self, from_client, to_broker, to_client, asked):
        admitted = self._login is None
        while True:
            frame = await _read_frame(from_client)
            api, version = struct.unpack(">hh", frame[:4])
            if api == SASL_HANDSHAKE:
                to_client.write(_framed(frame[4:8] + struct.pack(">hi", 0, 1) + _text(b"PLAIN")))
            elif api == SASL_AUTHENTICATE:
                admitted = frame.endswith("\0{}\0{}".format(*self._login).encode())
                verdict = struct.pack(">h", 0 if admitted else SASL_FAILED) + _text(b"wrong user or password")
                to_client.write(_framed(frame[4:8] + verdict + bytes(12 if version else 4)))
            elif api == METADATA and not admitted:
                return
            elif self._passes(api, frame):
                asked[frame[4:8]] = api, version
                to_broker.write(_framed(frame))

    def _passes(self, api, frame):
        trap = self._trap
        if trap and api == PRODUCE and trap["text"] in frame:
            trap["armed"] = True
        elif trap and api == END_TRANSACTION and trap["armed"]:
            self.silent, self._trap = True, None
            trap["sprung"].set()
            return trap["reaches_broker"]
        return not self.silent

    async def _responses(self, from_broker, to_client, asked):
        broker, proxy = (b"127.0.0.1" + struct.pack(">i", port) for port in (self._broker.port, self.port))
        while True:
            frame = await _read_frame(from_broker)
            api, version = asked.pop(frame[:4])
            if api == FETCH:
                self.fetches += 1
                frame = frame[:4] + await self._stale_aborts.removed_from(frame[4:], version)
            elif api in (METADATA, FIND_COORDINATOR):
                # The broker names its own port, which would lead clients round the proxy.
                frame = frame.replace(broker, proxy)
            if not self.silent:
                to_client.write(_framed(frame))


@asynccontextmanager
async def broker_for_aborts():
    """The address of a broker on which transactions may be aborted."""
    if OTHER_BROKER:
        yield OTHER_BROKER
    else:
        with own_broker() as broker:
            async with Proxy(broker) as proxy:
                yield proxy.address
