"""Reading a request's ASGI scope, without the cost of a `Request`."""

from starlette.types import Scope


def header(scope: Scope, name: bytes) -> bytes:
    """The first header of this lower-case name, or nothing."""
    headers: list[tuple[bytes, bytes]] = scope["headers"]
    for key, value in headers:
        if key == name:
            return value
    return b""


def declared_size(scope: Scope) -> int | None:
    """The body's Content-Length. A chunked body has none."""
    length = header(scope, b"content-length")
    return int(length) if length.isdigit() and len(length) < 20 else None


def route_path(scope: Scope) -> str:
    """The path as the router matches it: without the prefix under which the application is mounted."""
    path: str = scope["path"]
    root = scope.get("root_path")
    return path[len(root) :] if root and path.startswith(f"{root}/") else path
