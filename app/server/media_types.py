"""What kind of file each asset is.

Flask and Dash ask the system, and a Windows registry may call a script plain text, which a browser
then refuses to run.
"""

from pathlib import PurePosixPath

from flask import Response, request

_FOLDERS = ("/assets/", "/_dash-component-suites/", "/files/")
_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".woff2": "font/woff2",
}


def state_media_type(response: Response) -> Response:
    is_file = response.status_code < 300 and request.path.startswith(_FOLDERS)
    if is_file and (known := _TYPES.get(PurePosixPath(request.path).suffix)):
        response.mimetype = known
    return response
