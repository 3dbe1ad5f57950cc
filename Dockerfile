FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY dispatcher dispatcher
COPY estimators estimators
COPY streams streams
RUN python -m venv /opt/venv && /opt/venv/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home dispatcher && install --directory --owner dispatcher /data
COPY --from=build /opt/venv /opt/venv
# The cache stays writable: on another kind of processor than the builder's, numba compiles once more.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    PICK_DISPATCHER_CACHE_DIR=/home/dispatcher/kernels \
    PICK_DISPATCHER_HTTP=0.0.0.0:8080
USER 10001
WORKDIR /data
RUN pick-dispatcher compile
EXPOSE 8080
ENTRYPOINT ["pick-dispatcher"]
CMD ["--help"]
