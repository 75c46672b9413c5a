"""Putting the server together, and running it."""

import logging

import waitress
from flask import Flask

from app.dashboard.shell import create_dashboard
from app.server import downloads
from ghat_engine.errors import InputError, Message

log = logging.getLogger("ghat")


def create_server() -> Flask:
    server = Flask(__name__, static_folder=None)
    server.add_url_rule("/healthz", "health", lambda: {"status": "ok"})
    server.register_blueprint(downloads.routes)
    create_dashboard(server)
    return server


def serve(port: int) -> None:
    try:
        server = waitress.create_server(create_server(), host="127.0.0.1", port=port)
    except OSError as error:
        raise InputError(
            Message(
                "Port {port} cannot be used ({reason}). Choose another with --port.",
                port=str(port),
                reason=error.strerror,
            )
        ) from None
    log.info(f"ghat is at http://127.0.0.1:{server.effective_port}/ (Ctrl-C stops it)")
    server.run()
