"""The menu: a list of pages for each thing that a reader may want to do."""

from collections.abc import Mapping

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import View


def menu(view: View, groups: Mapping[str, Mapping[str, str]]) -> list[Node]:
    """From each group's labels by address. The open page's group is also spread out below."""
    t, lists, siblings = view.t, [], None
    for title, labels in groups.items():
        pages = [(t(label), view.link(path), path == view.path) for path, label in labels.items()]
        links = [
            dcc.Link(text, href=href, className="current" * here) for text, href, here in pages
        ]
        summary = html.Summary(t(title), className="current" * (view.path in labels))
        lists.append(html.Details([summary, html.Div(links)]))
        if view.path in labels:
            siblings = controls.links(t(title), pages, "pages tabs inner")
    whole = html.Nav(lists, className="pages menu inner", **blocks.aria(label=t("Pages")))
    return [whole, html.Div(siblings, className="siblings", hidden=siblings is None)]
