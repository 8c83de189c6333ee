"""What every request passes before its route. All of it is pure ASGI, and refuses before a body is read."""

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from thiele.app.serving.metrics import Metrics
from thiele.app.serving.middleware.jobs import LimitJobs
from thiele.app.serving.middleware.keys import RequireKey
from thiele.app.serving.middleware.observe import Observe
from thiele.app.serving.middleware.sizes import LimitSizes
from thiele.app.settings import Settings


def install_middleware(app: FastAPI, settings: Settings, metrics: Metrics) -> None:
    """Add the layers from the inside out: a request meets the last one first."""
    app.add_middleware(LimitJobs, slots=settings.max_jobs, timeout=settings.upload_timeout)
    app.add_middleware(LimitSizes, timeout=settings.upload_timeout)
    if settings.api_keys:
        app.add_middleware(RequireKey, keys=settings.api_keys)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=("GET", "POST"),
            allow_headers=("Authorization", "X-Request-ID"),
            expose_headers=("*",),
        )
    app.add_middleware(Observe, metrics=metrics, log_level=settings.log_level)
