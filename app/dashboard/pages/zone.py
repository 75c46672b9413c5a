"""The Zone page: one place's results."""

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.pages import zone_fit, zone_future
from app.dashboard.view import View
from app.words import marked
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.tables import result_table

TABS = {
    "fit": (marked("Fit to data"), zone_fit.fit_tab),
    "eot": (marked("End of transmission"), zone_future.elimination_tab),
    "parameters": (marked("Parameters"), zone_fit.parameters_tab),
}


def chosen_site(view: View) -> Site:
    """The place in the address, or else the first that the model can be fitted to."""
    sites = view.study.select(view.params.get("place"))
    view.sites = [next((each for each in sites if not each.why_not_fitted("humans")), sites[0])]
    return view.sites[0]


def place_picker(view: View, site: Site | None) -> Node:
    names = {name: name for name in sorted(view.study.sites, key=str.casefold)}
    return controls.select(
        view, "place", view.t("Health zone"), names, site.place.name if site else None
    )


def fit_warning(view: View, site: Site) -> Node:
    fits, t = result_table(view.study, "fits", [site]), view.t
    if "not converged" in set(fits["status"]):
        return blocks.notice(t("This fit did not converge. Do not rely on its results."), "problem")
    if zeros := site.place.doubtful_zeros:
        return blocks.notice(t(zeros_warning(zeros)), "warning")
    return None


def not_fitted(view: View, site: Site) -> Node:
    reason = None if site.place.release else site.why_not_fitted("humans")
    return blocks.notice([view.t("Not fitted."), " ", view.t(reason)]) if reason else None


def page(view: View) -> Node:
    t, site = view.t, chosen_site(view)
    tab = view.choice("tab", TABS)
    return [
        blocks.heading(site.place.name, above=site.place.coordination),
        controls.toolbar(place_picker(view, site)),
        not_fitted(view, site) or fit_warning(view, site),
        controls.tabs(view, {key: t(label) for key, (label, _) in TABS.items()}, tab),
        TABS[tab][1](view, site),
    ]
