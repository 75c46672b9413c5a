"""The Methods page: how far the numbers can be trusted."""

from app.context import context
from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View
from app.language import marked
from ghat_engine import __version__

_STEPS = (
    (
        marked("Fit."),
        marked(
            "The Warwick transmission model follows infection between tsetse, people and, in one "
            "variant, animals. It is fitted to each zone's yearly screening and cases, which "
            "gives a "
            "range of plausible parameters and not one best guess. The stochastic method, "
            "which new studies use, fits the hidden infections too, so that every simulation "
            "agrees with the reported cases. The published method fits a smooth average instead."
        ),
    ),
    (
        marked("Project."),
        marked(
            "Each strategy is simulated thousands of times, person by person, with chance and with "
            "that range of parameters. Within a simulation, activities stop when no more cases are "
            "found, and screening restarts if one is."
        ),
    ),
    (
        marked("Cost."),
        marked(
            "Teams, tests, clinics, targets and treatment are priced with their own uncertainty. "
            "Illness and early death are counted as DALYs."
        ),
    ),
    (
        marked("Choose."),
        marked(
            "Your objective picks one strategy in each zone: the cheapest, the best value at a "
            "price per DALY, or the cheapest that ends transmission in time."
        ),
    ),
    (
        marked("Add up."),
        marked(
            "Real zones stray from their trends together. Under the stochastic method, zones "
            "therefore share part of their uncertainty, which widens the intervals of totals and "
            "changes no mean. The published method takes zones as independent."
        ),
    ),
)
_LIMITS = (
    marked(
        "Results are only as good as the data. A year entered as 0 when it is unknown makes "
        "elimination look too near."
    ),
    marked(
        "Where cases are few, the published method can say that transmission ended before the last "
        "case was even infected. Where the two methods disagree there, believe the stochastic one."
    ),
    marked(
        "Some imported posteriors are biologically impossible, with a stage 2 of over three years. "
        "They are marked wherever they are shown."
    ),
    marked(
        "A good fit does not make a good forecast. Test it on your own data, under Forecast check."
    ),
    marked(
        "Under the stochastic method, infected people can arrive, and a programme responds to a "
        "rise in cases, always on time. The published method has neither."
    ),
    marked(
        "The share of cases that new tsetse targets would cover is an assumption, unless you "
        "supply it."
    ),
    marked("Case counts say little about animals. Where they would matter, the map shows it."),
    marked(
        "Prices are those of the DRC in 2022 unless you change them, and strategies are assumed "
        "to be carried out in full."
    ),
    marked(
        "The demonstration has real zones but simulated case histories. It is not advice about "
        "any of them."
    ),
)
_CHECKS = (
    marked("The model is within 1% of its authors' own code on the reference scenarios."),
    marked(
        "From their published fits, 98 of 168 zones end transmission by 2030 when 40% of people "
        "are screened, as they found."
    ),
    marked(
        "On simulated histories with few cases, the 95% intervals of fitted parameters contain "
        "the truth 94% of the time with the stochastic method, and 88% with the published one."
    ),
    marked(
        "On real counts from Equateur, the stochastic method's 95% forecast intervals held 92.6%."
    ),
    marked(
        "The national totals of Antillon et al. could not be reproduced, because their case data "
        "are not public."
    ),
)
_GLOSSARY = (
    (
        marked("Active screening"),
        marked(
            "Mobile teams test whole villages. The mean level is that of the last five years; "
            "the intensified level is the most that is realistic."
        ),
    ),
    (marked("Passive screening"), marked("Clinics test people who come with symptoms.")),
    (
        marked("Vector control"),
        marked(
            "Tiny Targets along rivers kill tsetse: near clusters of cases (targeted), or on all "
            "large rivers (full)."
        ),
    ),
    (
        marked("End of transmission"),
        marked(
            "The year after the last new human infection. Cases can still be found for years "
            "afterwards."
        ),
    ),
    (marked("Status quo"), marked("What the zone does now, carried on.")),
    (
        marked("DALY"),
        marked(
            "Disability-adjusted life year: one year of healthy life lost to illness or early "
            "death."
        ),
    ),
    (
        marked("ICER"),
        marked("The extra cost of each DALY averted, over the next cheaper strategy worth having."),
    ),
    (
        marked("Dominated"),
        marked(
            "Another strategy gives more health for less money. If weakly, a dearer one gives it "
            "at a better price."
        ),
    ),
    (
        marked("Discounting"),
        marked(
            "Counting money and health as worth 3% less for each year further off, unless the "
            "study sets another rate."
        ),
    ),
    (
        marked("Thin data"),
        marked(
            "So few years or cases that the priors, which are what was believed before seeing the "
            "data, decide most of the answer."
        ),
    ),
    (
        marked("Imported case"),
        marked("Someone found in a zone but infected elsewhere: no sign of transmission there."),
    ),
    (
        marked("Reintroduction"),
        marked(
            "Local infections after a zone's own chain of transmission has ended. They count in "
            "deaths and costs, but do not move the year of elimination."
        ),
    ),
    (
        marked("Drift"),
        marked(
            "A change in transmission that the model does not explain. By default it is an early "
            "fall, when activities begin, that dies away over some twenty years."
        ),
    ),
    (
        marked("Outbreak"),
        marked(
            "Infection that builds up unseen, and makes the ill about five times as many. By "
            "default it comes once in a hundred years, and only where transmission goes on."
        ),
    ),
    (marked("95% interval"), marked("The range that holds 95 of every 100 simulations.")),
)
_SOURCES = (
    ("Antillon et al. 2024, medRxiv", marked("Model, priors, strategies, costs and zone figures")),
    ("Huang et al. 2023, PLoS NTD", marked("Interruptions of programmes")),
    ("Kaba et al. 2023, PLoS NTD", marked("Côte d'Ivoire, and trap catches")),
    ("Davis et al. 2021, J R Soc Interface", marked("Villages")),
    ("Castaño et al. 2020, PLoS NTD", marked("Four models compared")),
    ("WHO", marked("National case counts, and the zone centres of the schematic map")),
    ("Natural Earth", marked("The countries' outlines")),
)


def _installation(view: View) -> Node:
    t = view.t
    advice = t(
        "If a job does not start, or anything else seems wrong, run this in ghat's folder. It "
        "tries a tiny job, changes no study, and prints a text that can be sent to a colleague."
    )
    command = "python run.py doctor" + f" --lang {t.language}" * (t.language != "en")
    body = [html.P(advice), html.Div(html.Pre(command), className="commands")]
    return blocks.section(t("This installation"), f"ghat {__version__}", body)


def page(view: View) -> Node:
    t = view.t

    def bullets(texts: tuple[str, ...]) -> Node:
        return html.Ul([html.Li(t(text)) for text in texts], className="prose")

    def definitions(pairs: list[tuple[str, str]]) -> Node:
        return html.Dl(
            [x for term, text in pairs for x in (html.Dt(term), html.Dd(t(text)))],
            className="terms",
        )

    steps = html.Ol([html.Li([html.Strong(t(a)), " ", t(b)]) for a, b in _STEPS], className="prose")
    lead = t(
        "ghat builds on a published model, and is tested against its authors' results. It informs "
        "a decision, and does not make one."
    )
    return [
        blocks.heading(t("Can I trust it?"), lead),
        blocks.cards(
            blocks.section(t("How it works"), "", steps),
            blocks.section(t("How it was checked"), "", bullets(_CHECKS), kind=""),
            blocks.section(t("Limits"), "", bullets(_LIMITS), kind=""),
            blocks.section(t("Glossary"), "", definitions([(t(a), b) for a, b in _GLOSSARY])),
            blocks.section(t("Sources"), "", definitions(list(_SOURCES))),
            *([] if context().read_only else [_installation(view)]),
        ),
    ]
