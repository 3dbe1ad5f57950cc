"""Fixtures for tests over a real connection."""

import asyncio
import inspect
import time
import uuid
from contextlib import asynccontextmanager

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from streams.kafka.settings import KafkaSettings
from streams.kafka.transport import KafkaTransport
from tests.streams.broker import OTHER_BROKER, broker_address, own_broker
from tests.streams.proxy import Proxy

PATIENCE_S = 120


@pytest.fixture(scope="module")
def kafka():
    with broker_address() as address:
        yield address


@pytest.fixture
def broker():
    """For tests that stop the broker, or put a proxy before it."""
    if OTHER_BROKER:
        pytest.skip("this test breaks its broker, so it needs one of its own")
    with own_broker() as started:
        yield started


@pytest.fixture
async def mended(broker):
    """An address of `broker` that never fails, for readers that must see past an aborted transaction."""
    async with Proxy(broker) as proxy:
        yield proxy.address


@pytest.fixture
def name():
    return f"test-{uuid.uuid4().hex[:10]}"


@pytest.fixture
async def connect(name):
    """Makes transports, all in one consumer group, and closes them afterwards."""
    transports = []

    def make(address, **settings):
        transports.append(KafkaTransport(KafkaSettings(bootstrap=address, group=name, **settings)))
        return transports[-1]

    yield make
    for transport in transports:
        await transport.close()


@asynccontextmanager
async def administrator(address):
    admin = AIOKafkaAdminClient(bootstrap_servers=address)
    await admin.start()
    try:
        yield admin
    finally:
        await admin.close()


async def until(condition, patience_s=PATIENCE_S):
    """Wait for a function, plain or async, to return something true, and return that."""
    give_up = time.monotonic() + patience_s
    while True:
        value = condition()
        if value := await value if inspect.isawaitable(value) else value:
            return value
        if time.monotonic() > give_up:
            raise TimeoutError(f"waited in vain for {inspect.getsource(condition).strip()}")
        await asyncio.sleep(0.02)
