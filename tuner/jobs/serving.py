"""Serving optuna-dashboard."""

from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import optuna_dashboard
from optuna.storages import RDBStorage

from problems import InputError
from problems.inputs.sizes import whole_number

# The dashboard has no authentication, and it can delete studies.
HOST = "127.0.0.1"


class _ThreadedServer(ThreadingMixIn, WSGIServer):
    """Browsers open idle connections, which would block a server with one thread."""

    daemon_threads = True


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Log nothing: the page polls every few seconds."""


def dashboard_server(storage: RDBStorage, port: int) -> WSGIServer:
    port = whole_number("port", port, 0, 65535)
    application = optuna_dashboard.wsgi(storage)
    try:
        return make_server(HOST, port, application, _ThreadedServer, _QuietHandler)
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise InputError(message) from None
