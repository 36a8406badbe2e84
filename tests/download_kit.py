"""A server on loopback, and an instance that it serves."""

import gzip
import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fdipa_bench.suites import Instance, Unavailable, locate

CONTENT = gzip.compress(b"ROWS\n E r\nCOLUMNS\n x r 1\n y r 2\nENDATA\n")


class Handler(BaseHTTPRequestHandler):
    """Each request takes the next of the server's `answers`; the last one stays."""

    def do_GET(self):
        self.server.asked += 1
        self.server.paths.append(self.path)
        answers = self.server.answers
        status, body, length, *headers = answers.pop(0) if len(answers) > 1 else answers[0]
        if status is None:  # hang up
            return
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    do_CONNECT = do_GET

    def log_message(self, *_):
        pass


def whole(body):
    return 200, body, len(body)


def instance_at(port, name="one", scheme="http"):
    return Instance(
        name=name,
        suite="suite",
        rows=1,
        columns=2,
        file=f"{name}.mps.gz",
        file_bytes=len(CONTENT),
        sha256=hashlib.sha256(CONTENT).hexdigest(),
        url=f"{scheme}://127.0.0.1:{port}/{name}",
    )


def fault_of(*arguments, **options):
    with pytest.raises(Unavailable) as caught:
        locate(*arguments, **options)
    return caught.value


@contextmanager
def serving(tls=None):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.answers, server.asked, server.paths = [whole(CONTENT)], 0, []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
