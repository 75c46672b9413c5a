"""The tiny job that `ghat doctor` sends through the pool. It stores nothing in any study."""

from collections.abc import Sequence

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.scenario import Scenario
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task, no_obstacle
from ghat_engine.study.store.studies import Study

# The first two years of the reference scenario "screening", and what its authors' code gives.
_SCENARIO = {
    "population": 150_000,
    "first_year": 1998,
    "screened": [30_000, 30_000],
    "parameters": {
        **{"R0": 1.09, "r": 6.61, "k1": 0.9, "specificity": 0.9991, "u": 0.27},
        **{"eta_post": 0.000124, "gamma_post": 0.00188, "gamma_pre": 0.00173},
        **{"d_change": 2005.8, "eta_amp": 2.52, "gamma_amp": 0.51, "d_steep": 0.94},
    },
}
_NEW_INFECTIONS = 1915.84  # In the second.
_TOLERANCE = 0.01


class SelfTestOptions(Form):
    """It has none."""


def _perform(study: Study, _: Sequence[Site], asked: Form, task: Task, stop: Checkpoint) -> None:
    from ghat_engine.planning.simulate import simulate_scenario

    found = simulate_scenario(Scenario.check(_SCENARIO))["new_infections"].iloc[-1]
    if not abs(found / _NEW_INFECTIONS - 1) < _TOLERANCE:
        problem = Message(
            "The model gave {found:.0f} infections where {known:.0f} are right. Do not use results "
            "from this computer.",
            found=float(found),
            known=_NEW_INFECTIONS,
        )
        raise InputError(problem)


SELF_TEST = Analysis(
    "self-test",
    "Solve a small scenario, and fail unless it gives the known answer. Any study will do.",
    SelfTestOptions,
    (),
    lambda *_: [Task("")],
    _perform,
    lambda *_: None,
    no_obstacle,
    urgent=True,
)
