"""Putting the server together, and running it."""

import logging
import threading
from collections.abc import Callable

import waitress
from flask import Flask, Response, request
from flask_compress import Compress

from app.context import Context
from app.dashboard.callbacks import create_dashboard, prepare_first_pages
from app.server import api, downloads, files
from app.server.access import Access
from app.server.cache import PageCache
from app.server.media_types import state_media_type
from app.server.ports import SERVER_NAME, take_port, web_address
from app.server.sites import mounted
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
    server.extensions["ghat"] = Context(create_runner(), access.public, access.base_path)
    server.wsgi_app = mounted(server.wsgi_app, access.base_path)  # type: ignore[assignment, method-assign]
    server.url_map.merge_slashes = False  # Its redirect would name the proxy's upstream.
    server.url_map.converters["path"] = api.PagePath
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
    server.after_request(state_media_type)  # Added last, so that it runs before compression.
    return server


def serve(
    host: str, port: int, access: Access, on_ready: Callable[[str], None] | None = None
) -> None:
    """`on_ready` is given the server's address once it answers, in a thread of its own."""
    sockets = take_port(host, port)
    server = create_server(access)
    listener = waitress.create_server(
        server,
        sockets=sockets,
        threads=_THREADS,
        ident=SERVER_NAME,
        clear_untrusted_proxy_headers=False,  # `Access` reads them, and does not trust them.
        # Waitress spools a request to disk.
        max_request_body_size=_MOST_REQUEST_BYTES if access.public else MOST_BYTES,
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if not access.public:
        server.extensions["ghat"].runner.start()
    threading.Thread(target=prepare_first_pages, args=(server,), daemon=True).start()
    address = f"{web_address(host, sockets[0].getsockname()[1])}{access.base_path}/"
    log.info(f"ghat is at {address} (Ctrl-C stops it)")
    if on_ready:  # The sockets listen already, so a request waits for the next line at most.
        threading.Thread(target=on_ready, args=(address,), daemon=True).start()
    listener.run()
