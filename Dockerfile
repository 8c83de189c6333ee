FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
# `.[soa]` adds the tables of the Society of Actuaries' collection.
ARG PACKAGE=.
RUN python -m venv /opt/thiele \
    && /opt/thiele/bin/pip install --no-cache-dir --constraint constraints.txt "$PACKAGE"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/thiele /opt/thiele
ENV PATH="/opt/thiele/bin:$PATH"
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8000); c.request('GET', '/health'); assert c.getresponse().status == 200"]
CMD ["thiele", "serve", "--host", "0.0.0.0"]
