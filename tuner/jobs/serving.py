"""Serving optuna-dashboard."""

import json
import re
from collections.abc import Iterable
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import optuna_dashboard

from problems import InputError
from problems.sizes import whole_number
from tuner.storage.store import Store
from tuner.study.importances import importances
from tuner.study.record import StudyRecord, read_records
from tuner.study.space import distributions

# The dashboard has no authentication, and it can delete studies.
HOST = "127.0.0.1"


class _ThreadedServer(ThreadingMixIn, WSGIServer):
    """Browsers open idle connections, which would block a server with one thread."""

    daemon_threads = True


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Log nothing: the page polls every few seconds."""


def _with_our_importances(dashboard: WSGIApplication, storage: Store) -> WSGIApplication:
    """For our studies. The dashboard's own show where a search has narrowed, not what matters."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if asked := re.fullmatch(r"/api/studies/(\d+)/param_importances", environ["PATH_INFO"]):
            for record in read_records(storage):
                if record.study_id == int(asked[1]):
                    body = json.dumps({"param_importances": [_importances_of(record)]})
                    start_response("200 OK", [("Content-Type", "application/json")])
                    return [body.encode()]
        return dashboard(environ, start_response)

    return application


def _importances_of(record: StudyRecord) -> list[dict[str, object]]:
    space = distributions(record.task.space)
    return [
        {"name": name, "importance": share, "distribution": type(space[name]).__name__}
        for name, share in importances(record.task, record.trials()).items()
    ]


def dashboard_server(storage: Store, port: int) -> WSGIServer:
    port = whole_number("port", port, 0, 65535)
    application = _with_our_importances(optuna_dashboard.wsgi(storage), storage)
    try:
        return make_server(HOST, port, application, _ThreadedServer, _QuietHandler)
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise InputError(message) from None
