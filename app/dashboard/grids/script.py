"""Keeps the grid's script out of the first page. `grids.js` fetches it when a page has a grid."""

from pathlib import Path

import dash_ag_grid
from dash.fingerprint import build_fingerprint

_SCRIPT = "dash_ag_grid.min.js"


def defer_script(base_path: str) -> dict[str, str]:
    """Dash then serves it without linking to it. Returns the meta tag that says where it is."""
    for resource in dash_ag_grid._js_dist:
        if resource["relative_package_path"] == _SCRIPT:
            resource["dynamic"] = True
    modified = int(Path(dash_ag_grid.__file__).with_name(_SCRIPT).stat().st_mtime)
    name = build_fingerprint(_SCRIPT, dash_ag_grid.__version__, modified)
    address = f"{base_path}/_dash-component-suites/dash_ag_grid/{name}"
    return {"name": "grid-script", "content": address}
