"""Allowing more work to the fits that did not converge."""

from collections.abc import Collection, Sequence

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import MOST_EFFORT
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.studies import Study, change_study
from ghat_engine.study.tables.fits import stored_fits, unconverged
from ghat_engine.study.tables.offers import every_option

_STEP = 4


def flagged_places(study: Study, sites: Sequence[Site]) -> list[str]:
    """Conditioned runs set out from other fits than the place's own, and those count too."""
    behind_runs = unconverged(every_option(study, sites))
    return [
        site.place.name
        for site in sites
        if site.place.name in behind_runs
        or not all(each.about["converged"] for each in stored_fits(study, site).values())
    ]


def raise_effort(study: Study, names: Collection[str]) -> list[str]:
    """Returns the places that had not yet reached the most. Their next run fits them again."""
    raised = [name for name in names if study.sites[name].place.effort < MOST_EFFORT]
    if not raised:
        raise InputError(
            Message(
                "The fits of {names} have had the most work that is allowed. Check their counts, "
                "and mark any cases that were infected elsewhere as imported.",
                names=first_few(list(names)),
            )
        )

    def change(before: Contents) -> Contents:
        places = (
            x.changed(effort=min(_STEP * x.effort, MOST_EFFORT)) if x.name in raised else x
            for x in before.places
        )
        return before.model_copy(update={"places": tuple(places)})

    change_study(study.name, change)
    return raised
