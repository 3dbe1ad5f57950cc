"""A truck terminal as a plain Kafka client: ask for a batch, show its stops, report it done.

python examples/kafka_terminal.py HOST:PORT SITE PICKER TRUCK
"""

import asyncio
import json
import sys

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


async def pick_one_batch(kafka: str, site: str, picker_id: str, truck_id: str) -> None:
    producer = AIOKafkaProducer(bootstrap_servers=kafka, enable_idempotence=True)
    # Without read_committed, a terminal could be shown a batch that was never handed out.
    consumer = AIOKafkaConsumer(
        f"{site}.assignments", bootstrap_servers=kafka, isolation_level="read_committed"
    )

    async def say(**event: object) -> None:
        value = json.dumps({"picker_id": picker_id, **event}).encode()
        await producer.send_and_wait(f"{site}.pickers", value, key=picker_id.encode())

    async with producer, consumer:
        # Older messages do not matter: asking republishes a batch that is still open.
        await consumer.seek_to_end()
        await say(type="picker.available", truck_id=truck_id)
        async for record in consumer:
            batch = json.loads(record.value)
            if batch["truck_id"] == truck_id and batch["type"] != "batch.revoked":
                break
        # A real terminal reads on while its picker works, for batch.revised and batch.revoked.
        for stop in batch["stops"]:
            print(stop["action"], stop["location"], stop["order_id"], "bin", stop["bin"])
        await say(type="batch.completed", batch_id=batch["batch_id"], revision=batch["revision"])


if __name__ == "__main__":
    asyncio.run(pick_one_batch(*sys.argv[1:]))
