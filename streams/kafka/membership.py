"""A consumer group that reads nothing: it only deals topics out to its members."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener, TopicPartition

from streams.kafka.deadlines import deadline
from streams.kafka.reader import open_consumer
from streams.kafka.settings import KafkaSettings


class KafkaMembership(ConsumerRebalanceListener):  # type: ignore[misc]
    """aiokafka swallows a listener's exceptions, so the callbacks only take note."""

    def __init__(self, consumer: AIOKafkaConsumer, topics: Sequence[str], timeout_s: float) -> None:
        self._consumer = consumer
        self._probe = TopicPartition(topics[0], 0)
        self._timeout_s = timeout_s
        self._share: frozenset[str] | None = None
        self._changed = asyncio.Event()

    def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        self._share = None
        self._changed.set()

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        self._consumer.pause(*assigned)
        self._share = frozenset(partition.topic for partition in assigned)
        self._changed.set()

    async def share(self) -> frozenset[str] | None:
        with suppress(TimeoutError):
            async with asyncio.timeout(1):
                await self._changed.wait()
        if not self._changed.is_set():
            async with deadline(self._timeout_s, "stay in the group"):
                await self._consumer.end_offsets([self._probe])
                await self._poll()
        self._changed.clear()
        return self._share

    async def _poll(self) -> None:
        """Polling keeps the membership alive and raises the group's errors, but blocks in a rebalance."""
        with suppress(TimeoutError):
            async with asyncio.timeout(0.1):
                await self._consumer.getmany()


@asynccontextmanager
async def open_membership(settings: KafkaSettings, topics: Sequence[str]) -> AsyncIterator[KafkaMembership]:
    session_ms = int(settings.session_timeout_s * 1000)
    # A join is answered only once a dead member has timed out, so it must be allowed to take that long.
    patient = settings.model_copy(update={"timeout_s": settings.timeout_s + settings.session_timeout_s})
    async with open_consumer(
        patient,
        group_id=settings.group,
        session_timeout_ms=session_ms,
        heartbeat_interval_ms=min(500, session_ms // 4),
    ) as consumer:
        membership = KafkaMembership(consumer, topics, settings.timeout_s)
        consumer.subscribe(list(topics), listener=membership)
        yield membership
