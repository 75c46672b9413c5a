"""Putting the server together, and running it."""

import logging
import threading

import waitress
from flask import Flask, Response, request
from flask_compress import Compress

from app.context import Context
from app.dashboard.callbacks import create_dashboard, prepare_first_pages
from app.server import api, downloads, files
from app.server.access import Access
from app.server.cache import PageCache
from ghat_engine.errors import InputError, Message
from ghat_engine.study.store.archives import MOST_BYTES
from workers.dispatch import create_runner

log = logging.getLogger("ghat")

_MOST_REQUEST_BYTES = 2_000_000  # Of anything but an upload.
_THREADS = 8
_SCRIPTS = "/_dash-component-suites/"


class _ScriptsOnly(dict[str, bytes]):
    """Flask-Compress's cache. Scripts never change, and everything else may be confidential."""

    def set(self, key: str, value: bytes) -> None:
        if _SCRIPTS in key and len(self) < 100:
            self[key] = value


def create_server(access: Access | None = None) -> Flask:
    access = access or Access()
    server = Flask(__name__, static_folder=None)
    server.config.update(
        MAX_CONTENT_LENGTH=_MOST_REQUEST_BYTES,
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_CACHE_BACKEND=_ScriptsOnly,
        COMPRESS_CACHE_KEY=lambda asked: asked.path,
    )
    server.extensions["ghat"] = Context(create_runner(), access.public)
    server.before_request(lambda: access.refusal(request))
    server.add_url_rule("/healthz", "health", lambda: {"status": "ok"})
    for module in (api, downloads, files):
        server.register_blueprint(module.routes)
    dash = create_dashboard(server, PageCache(server).get_or_make)
    # The browser itself then keeps the page from reaching any other server.
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(dash.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'; "
        "base-uri 'none'; form-action 'self'"
    )

    @server.after_request
    def secure(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    Compress(server)
    return server


def serve(host: str, port: int, access: Access) -> None:
    server = create_server(access)
    largest = _MOST_REQUEST_BYTES if access.public else MOST_BYTES  # Waitress spools it to disk.
    try:
        listener = waitress.create_server(
            server, host=host, port=port, threads=_THREADS, max_request_body_size=largest
        )
    except (OSError, ValueError) as error:
        raise InputError(
            Message(
                "{address} cannot be used ({reason}). Choose another with --port or --host.",
                address=f"{host}:{port}",
                reason=str(error),
            )
        ) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if not access.public:
        server.extensions["ghat"].runner.start()
    threading.Thread(target=prepare_first_pages, args=(server,), daemon=True).start()
    port = getattr(listener, "effective_port", port)
    log.info(f"ghat is at http://{host}:{port}/ (Ctrl-C stops it)")
    listener.run()
