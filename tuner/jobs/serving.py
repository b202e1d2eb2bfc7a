"""Serving optuna-dashboard."""

import json
import re
from collections.abc import Iterable
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import optuna_dashboard
from optuna.storages import RDBStorage

from problems import InputError
from problems.inputs.sizes import whole_number
from tuner.study.record import PLAN_KEY

# The dashboard has no authentication, and it can delete studies.
HOST = "127.0.0.1"


class _ThreadedServer(ThreadingMixIn, WSGIServer):
    """Browsers open idle connections, which would block a server with one thread."""

    daemon_threads = True


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Log nothing: the page polls every few seconds."""


def _without_importances(dashboard: WSGIApplication, storage: RDBStorage) -> WSGIApplication:
    """For our studies. The dashboard's own show where a search has narrowed, not what matters."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        asked = re.fullmatch(r"/api/studies/(\d+)/param_importances", environ["PATH_INFO"])
        if not asked or not _is_ours(storage, int(asked[1])):
            return dashboard(environ, start_response)
        start_response("200 OK", [("Content-Type", "application/json")])
        return [json.dumps({"param_importances": [[]]}).encode()]

    return application


def _is_ours(storage: RDBStorage, study_id: int) -> bool:
    try:
        return PLAN_KEY in storage.get_study_user_attrs(study_id)
    except KeyError:  # there is no such study
        return False


def dashboard_server(storage: RDBStorage, port: int) -> WSGIServer:
    port = whole_number("port", port, 0, 65535)
    application = _without_importances(optuna_dashboard.wsgi(storage), storage)
    try:
        return make_server(HOST, port, application, _ThreadedServer, _QuietHandler)
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise InputError(message) from None
