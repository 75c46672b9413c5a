"""The real server on loopback, without the seconds that a process of its own takes to start."""

import queue
import threading
from contextlib import contextmanager
from unittest.mock import patch

import waitress
from waitress import wasyncore

from tests.app.conftest import NoWorkers


@contextmanager
def serving_in_thread(start):
    """The address that `start` gives to its one argument. Jobs stay on the board."""
    ready, channels, listeners = queue.Queue(), {}, []
    create = waitress.create_server

    def create_and_keep(*arguments, **options):
        listeners.append(create(*arguments, map=channels, **options))
        return listeners[0]

    with (
        patch("app.server.main.create_runner", NoWorkers),
        patch("app.server.main.prepare_first_pages"),
        patch("waitress.create_server", create_and_keep),
    ):
        (thread := threading.Thread(target=start, args=(ready.put,), daemon=True)).start()
        address = ready.get(timeout=120)
    try:
        yield address
    finally:
        listeners[0].task_dispatcher.shutdown()
        listeners[0].trigger.pull_trigger(lambda: wasyncore.close_all(channels))
        thread.join()
