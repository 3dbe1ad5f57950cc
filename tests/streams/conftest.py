from tests.streams.fixtures import broker, connect, kafka, name  # noqa: F401
