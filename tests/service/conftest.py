from tests.streams.fixtures import broker, connect, kafka, mended, name  # noqa: F401
