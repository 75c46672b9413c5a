"""The buttons that download the plan which a page shows."""

from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View


def report_links(view: View, **changes: object) -> Node:
    t, query = view.t, view.link(None, **changes).partition("?")[2]
    page = view.path.strip("/")
    links = [
        blocks.file_link(view, text, f"/report/{page}.{kind}?{query}")
        for kind, text in (("docx", t("Report (Word)")), ("xlsx", t("Work plan (Excel)")))
    ]
    label = blocks.aria(label=t("The plan as a document"))
    return html.Div(links, className="toolbar", role="group", **label)
