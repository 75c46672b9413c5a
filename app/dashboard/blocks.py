"""The parts that pages are made of: charts, tables, figures in large type, and notices."""

from collections.abc import Iterable, Sequence
from typing import Any

from app import labels
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures.base import Figure, marked_simulated
from app.dashboard.view import Export, View
from ghat_engine.study.tables.columns import Rows, as_frame

# The mode bar is hidden, and its offer to upload the chart is off even so.
_GRAPH = {"displayModeBar": False, "showSendToCloud": False, "responsive": True, "showTips": False}


def aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def file_link(view: View, text: str, address: str, kind: str = "button") -> Node:
    return html.A(text, href=view.located(address), download="", className=kind)


def _downloads(view: View, name: str, title: str, rows: Rows, images: bool) -> Node:
    view.exports[name] = Export(title, rows if view.on_screen else as_frame(rows))
    buttons = [
        html.Button(kind.upper(), className="save-image", value=kind, name=name)
        for kind in ("png", "svg")
        if images
    ]
    query = view.link().partition("?")[2]
    page = view.path.strip("/") or "map"
    files = [
        file_link(view, kind.upper(), f"/download/{page}/{name}.{kind}?{query}", "")
        for kind in ("csv", "xlsx")
    ]
    label = view.t("Download: {title}", title=title)
    return html.Div([*buttons, *files], className="downloads", role="group", **aria(label=label))


def _card(
    view: View, name: str, title: str, note: str, body: Node, downloads: Node, kind: str
) -> Node:
    return html.Figure(
        [
            html.Figcaption([html.H3(title), html.P(note, className="note")]),
            *(body if isinstance(body, list) else [body]),
            html.Footer([html.P(view.source_line, className="source"), downloads]),
        ],
        id=f"block-{name}",
        className=f"card {kind}",
    )


def chart(
    view: View,
    name: str,
    title: str,
    note: str,
    rows: Rows,
    figure: Figure,
    *,
    kind: str = "",
    key: Node = None,
) -> Node:
    """`note` gives the units and names the interval. `rows` is what the figure was drawn from."""
    layout = figure["layout"] | {"separators": view.t.separators}
    height = layout.pop("height")
    layout = marked_simulated(layout, view.t("SIMULATED DATA")) if view.simulated else layout
    size = f"var(--height, {height}px)"
    graph = dcc.Graph(
        id={"graph": name},
        figure={"data": figure["data"], "layout": layout},
        config=_GRAPH,  # type: ignore[arg-type]
        style={"height": size},
    )
    plot = html.Div(
        [graph, html.P(view.t("Drawing…"), className="drawing")],
        className="plot",
        style={"minHeight": size},
        role="img",
        **aria(label=f"{title}. {note}"),
    )
    body = [legend(figure["key"]) if key is None else key, plot]
    return _card(view, name, title, note, body, _downloads(view, name, title, rows, True), kind)


def swatch(colour: str, shape: str = "box") -> Node:
    return html.Span(className=f"swatch {shape}", style={"--colour": colour})


def legend(entries: Sequence[tuple[str, str, str]]) -> Node:
    """From each entry's text, colour and shape. As page text it wraps on a narrow screen."""
    items = [html.Li([swatch(colour, shape), text]) for text, colour, shape in entries]
    return html.Ul(items, className="legend")


def strategy_tag(view: View, strategy: str) -> Node:
    name = labels.strategy_name(view.t, strategy)
    return html.Span([swatch(labels.strategy_colour(strategy)), name], className="tag")


def grid(head: Sequence[Node], body: Iterable[Sequence[Node]], text_columns: int = 1) -> Node:
    """A row of one cell is a heading for the rows below it."""
    rows = [
        html.Tr(html.Th(cells[0], colSpan=len(head)), className="group")
        if len(cells) == 1
        else html.Tr([html.Th(cells[0], scope="row"), *map(html.Td, cells[1:])])
        for cells in body
    ]
    titles = html.Thead(html.Tr([html.Th(each, scope="col") for each in head]))
    whole = html.Table([titles, html.Tbody(rows)], className=f"text-{text_columns}")
    return html.Div(whole, className="scroll", tabIndex=0)


def table(
    view: View,
    name: str,
    title: str,
    note: str,
    rows: Rows,
    shown: Node,
    kind: str = "wide",
) -> Node:
    """`shown` is `rows` as a reader wants them. Downloads have every digit."""
    return _card(view, name, title, note, shown, _downloads(view, name, title, rows, False), kind)


def with_interval(main: Node, interval: str) -> Node:
    return [main, html.Small(interval)]


def tiles(*items: tuple[str, str, Node]) -> Node:
    """Headline figures, from each one's label, value and comparison."""
    return html.Dl(
        [
            html.Div([html.Dt(label), html.Dd([html.Strong(value), html.Span(beside)])])
            for label, value, beside in items
        ],
        className="tiles",
    )


def notice(text: Node, kind: str = "info") -> Node:
    role = "alert" if kind == "problem" else "status"
    return html.Div(text, className=f"notice {kind}", role=role)


def problems(view: View, messages: Iterable[Any], kind: str = "problem") -> Node:
    texts = [view.t(each) for each in messages]
    return notice(texts[0] if len(texts) == 1 else html.Ul([html.Li(x) for x in texts]), kind)


def slots(node: Node) -> list[Node]:
    """Nested lists as one. An empty slot keeps what follows in place, so that it is not rebuilt."""
    if isinstance(node, list):
        return [each for part in node for each in slots(part)]
    return [html.Div(hidden=True) if node is None else node]


def section(title: str, note: str, body: Node, kind: str = "wide") -> Node:
    top = html.Div([html.H3(title), html.P(note, className="note")])
    return html.Section([top, *slots(body)], className=f"card plain {kind}")


def cards(*items: Node) -> Node:
    return html.Div([each for each in items if each is not None], className="cards")


def heading(title: str, lead: Node = None, above: str = "") -> Node:
    return html.Header(
        [
            html.P(above, className="eyebrow") if above else None,
            html.H1(title),
            html.P(lead, className="lead") if lead else None,
        ],
        className="heading",
    )
