"""Mends a fault of the test broker, noida-db 0.2.3.

A fetch response lists aborted transactions, each by producer and first offset, and the client drops that
producer's records until it meets the abort marker. Apache Kafka lists only those whose marker is at or after
the fetched offset. noida-db lists them for ever, so any client that has passed the marker, kcat included,
drops all that the producer commits later.
"""

from aiokafka.conn import create_conn
from aiokafka.protocol import fetch
from aiokafka.record.memory_records import MemoryRecords

_EVERYTHING = 2**30


def _batches(data):
    records = MemoryRecords(data)
    while records.has_next():
        yield records.next_batch()


class StaleAborts:
    def __init__(self, port):
        self._port = port
        self._markers = {}

    async def removed_from(self, body, version):
        response = getattr(fetch, f"FetchResponse_v{version}").decode(body)
        for topic, partitions in response.topics:
            for partition, *_, aborted, _, data in partitions:
                if aborted and data:
                    start = next(_batches(data)).base_offset
                    aborted[:] = [
                        one for one in aborted if await self._marker(topic, partition, *one) >= start
                    ]
        return response.encode()

    async def _marker(self, topic, partition, producer, first):
        if (topic, partition, first) not in self._markers:
            connection = await create_conn("127.0.0.1", self._port)
            wanted = [(topic, [(partition, first, _EVERYTHING)])]
            response = await connection.send(fetch.FetchRequest(0, 0, _EVERYTHING, 0, wanted, rack_id=""))
            connection.close()
            batches = _batches(response.topics[0][1][0][-1])
            marker = next(b for b in batches if b.is_control_batch and b.producer_id == producer)
            self._markers[topic, partition, first] = marker.base_offset
        return self._markers[topic, partition, first]
