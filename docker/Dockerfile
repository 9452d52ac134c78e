# Built from the top of the checkout: docker build -f docker/Dockerfile .
FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/netdb && /opt/netdb/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
COPY --from=build /opt/netdb /opt/netdb
COPY --chmod=755 docker/entry.sh /usr/local/bin/netdb-entry
RUN useradd --uid 10001 --create-home --home-dir /data netdb
ENV PATH=/opt/netdb/bin:$PATH NETDB_HOME=/data NUMBA_CACHE_DIR=/data/numba
USER 10001
WORKDIR /data
ENTRYPOINT ["netdb-entry"]
CMD ["--help"]
