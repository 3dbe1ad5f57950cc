"""What both transports promise."""

import asyncio

import pytest

from streams.memory import MemoryTransport
from streams.transport import FencedError, Partition, Record, Topic, read_table, read_to_end


@pytest.fixture(params=["memory", "kafka"])
def transport(request, connect):
    return MemoryTransport() if request.param == "memory" else connect(request.getfixturevalue("kafka"))


async def values(transport, topic, start):
    async with transport.reader([topic], start) as reader:
        return [record.value async for records in read_to_end(reader) for record in records]


async def test_a_reader_starts_where_it_is_told(transport, name):
    await transport.prepare([Topic(name)])
    await transport.send([Record(name, b"key", value) for value in (b"a", b"b", b"c")])
    assert name in await transport.topics()
    assert await values(transport, name, {}) == [b"a", b"b", b"c"]
    assert await values(transport, name, {Partition(name, 0): 2}) == [b"c"]
    async with transport.reader([name], None) as reader:
        await transport.send([Record(name, b"key", b"d")])
        assert [record.value for record in await reader.read(60)] == [b"d"]
        assert await reader.read(0.01) == []
        assert await reader.lag() == 0


async def test_a_table_keeps_the_last_value_of_each_key(transport, name):
    await transport.prepare([Topic(name, compacted=True)])
    assert await read_table(transport, name) == {}
    async with transport.writer(name) as writer:
        await writer.commit([Record(name, b"a", b"1"), Record(name, b"b", b"2")])
        await writer.commit([Record(name, b"a", None), Record(name, b"b", b"3")])
    assert await read_table(transport, name) == {"b": b"3"}


@pytest.mark.parametrize("idle", [False, True])
async def test_a_new_writer_fences_the_old_one(transport, name, idle):
    await transport.prepare([Topic(name)])
    async with transport.writer(name) as old:
        await old.commit([Record(name, b"key", b"first")])
        async with transport.writer(name) as new:
            with pytest.raises(FencedError):
                await old.commit([] if idle else [Record(name, b"key", b"stale")], {Partition(name, 0): 1})
            await new.commit([Record(name, b"key", b"second")])
    assert await values(transport, name, {}) == [b"first", b"second"]


async def test_members_share_the_topics_and_inherit_them(transport, name):
    topics = [f"{name}.{letter}" for letter in "abcd"]
    await transport.prepare([Topic(topic, compacted=True) for topic in topics])

    async def share_of(member, size):
        while len(share := await member.share() or ()) != size:
            pass
        return share

    async with transport.membership(topics) as first:
        await share_of(first, 4)
        async with transport.membership(topics) as second:
            halves = await asyncio.gather(share_of(first, 2), share_of(second, 2))
            assert halves[0] | halves[1] == set(topics)
        assert await share_of(first, 4) == set(topics)


async def test_the_memory_transport_stays_small_but_keeps_what_is_live_or_unread():
    transport = MemoryTransport(keep=10)
    await transport.prepare([Topic("log"), Topic("unread"), Topic("table", compacted=True)])
    await transport.send([Record("table", b"old", b"kept")])
    async with transport.reader(["unread"], {}) as slow:
        for number in range(500):
            value = b"%d" % number
            await transport.send([Record(topic, b"key", value) for topic in ("log", "unread", "table")])
        assert len(await slow.read(1)) == 500
    assert 10 <= len(await values(transport, "log", {})) <= 20
    assert len(await values(transport, "table", {})) <= 20
    assert await read_table(transport, "table") == {"old": b"kept", "key": b"499"}
