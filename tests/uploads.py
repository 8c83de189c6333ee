"""Requests sent by hand, piece by piece, as slow or vanishing clients send them."""

import json
import socket
from http.client import HTTPResponse

FORM = "multipart/form-data; boundary=edge"
FILE_OPENING = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'


class Upload:
    """A POST whose headers are sent, and whose body is up to the test. Without `size` it is chunked."""

    def __init__(self, port, path, size=None, content_type="application/json", **headers):
        self.is_chunked = size is None
        headers |= {"Host": "localhost", "Content-Type": content_type}
        headers |= {"Transfer-Encoding": "chunked"} if self.is_chunked else {"Content-Length": size}
        lines = [f"POST {path} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.socket.sendall("\r\n".join(lines).encode())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, piece):
        self.socket.sendall(b"%x\r\n%b\r\n" % (len(piece), piece) if self.is_chunked else piece)

    def wait_until_wanted(self):
        """After `Expect="100-continue"`: returns once the route has asked for the body."""
        assert self.socket.recv(1024).startswith(b"HTTP/1.1 100 ")

    def answer(self):
        """The status, the headers and the parsed body."""
        with HTTPResponse(self.socket) as response:
            response.begin()
            return response.status, response.headers, json.loads(response.read())
