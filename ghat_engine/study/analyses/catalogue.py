"""Every analysis that can be run as a job."""

from typing import Any

from ghat_engine.study.analyses.analysis import Analysis
from ghat_engine.study.analyses.budget.options import OPTIONS
from ghat_engine.study.analyses.foci import FOCI
from ghat_engine.study.analyses.four_models import FOUR_MODELS
from ghat_engine.study.analyses.hindcast import HINDCAST
from ghat_engine.study.analyses.interruptions import INTERRUPTIONS
from ghat_engine.study.analyses.refit import REFIT
from ghat_engine.study.analyses.review import REVIEW
from ghat_engine.study.analyses.run import RUN
from ghat_engine.study.analyses.self_test import SELF_TEST
from ghat_engine.study.analyses.stopping import STOPPING
from ghat_engine.study.analyses.surveillance import SURVEILLANCE
from ghat_engine.study.analyses.sweep import SWEEP
from ghat_engine.study.analyses.unknowns import UNKNOWNS
from ghat_engine.study.analyses.villages import VILLAGES
from ghat_engine.study.analyses.what_if import WHAT_IF
from ghat_engine.study.analyses.who_criteria import WHO_CRITERIA

_ALL: tuple[Analysis[Any], ...] = (
    RUN,
    WHAT_IF,
    SWEEP,
    REFIT,
    INTERRUPTIONS,
    FOCI,
    VILLAGES,
    FOUR_MODELS,
    STOPPING,
    SURVEILLANCE,
    WHO_CRITERIA,
    HINDCAST,
    UNKNOWNS,
    REVIEW,
    OPTIONS,
    SELF_TEST,
)
ANALYSES = {each.name: each for each in _ALL}
