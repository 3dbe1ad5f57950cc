"""Runs the HTTP routes on the service's own event loop."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterator, Sequence
from typing import Any

import uvicorn
from fastapi import FastAPI

from dispatcher.web.address import listen, url_of


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the service's, which must finish its transaction before HTTP goes away."""
        yield


@contextlib.asynccontextmanager
async def serve_http(
    service: Any, host: str, port: int, token: str | None = None, host_names: Sequence[str] = ()
) -> AsyncIterator[str]:
    """Serve for as long as the block runs, and yield the address."""
    with listen(host, port) as listener:
        app = FastAPI(docs_url=None, redoc_url=None)
        app.get("/healthz")(lambda: "ok")
        server = _Server(uvicorn.Config(app, log_config=None, access_log=False, lifespan="off"))
        serving = asyncio.create_task(server.serve([listener]))
        try:
            yield url_of(listener)
        finally:
            server.should_exit = True
            await serving
