"""The peer of the HTTP benchmarks: a FastAPI application that does nothing."""

from fastapi import FastAPI, Response

app = FastAPI()


@app.get("/health")
async def empty() -> Response:
    return Response()
