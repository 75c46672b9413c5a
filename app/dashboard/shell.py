"""The Dash application: one callback turns the address into the page."""

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, _dash_renderer, dcc, html
from flask import Flask

from app.dashboard.controls import Node
from app.dashboard.frame import whole_page
from app.dashboard.view import View
from ghat_engine.files import ASSETS

_THEME = {
    "fontFamily": "inherit",
    "primaryColor": "ghat",
    "primaryShade": 7,
    "defaultRadius": "sm",
    "colors": {
        "ghat": [
            *("#eef5fa", "#dbe9f3", "#c3dbeb", "#9cc3dd", "#7db0d1"),
            *("#5897be", "#3b7ea8", "#1d5f8a", "#174a6b", "#12374f"),
        ]
    },
}


def create_dashboard(server: Flask) -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # The version that the Mantine controls need.
    dash = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        assets_folder=str(ASSETS),
        title="ghat",
        update_title=None,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    dash.layout = dmc.MantineProvider(
        [dcc.Location(id="address", refresh=False), html.Div(id="page")],
        theme=_THEME,
        forceColorScheme="light",
    )

    @dash.callback(
        Output("page", "children"), Input("address", "pathname"), Input("address", "search")
    )
    def show(path: str | None, query: str | None) -> Node:
        return whole_page(View.at(path, query))

    dash.clientside_callback(
        ClientsideFunction("ghat", "followControls"),
        Input({"param": ALL}, "value"),
        State("shown", "data"),
    )
    dash.clientside_callback(ClientsideFunction("ghat", "pageDrawn"), Input("shown", "data"))
    return dash
