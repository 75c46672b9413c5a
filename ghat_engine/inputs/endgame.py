"""What the stochastic method assumes of a programme's reactions, and of arrivals."""

from typing import Annotated

from pydantic import Field

from ghat_engine.inputs.forms import Form, Share
from ghat_engine.model.timeline import RECENT_YEARS

TRIGGER_YEARS = 3  # The data's last, whose mean a year's cases are held against.
Cases = Annotated[float, Field(ge=1, le=100_000)]
Times = Annotated[float, Field(ge=0, le=1000)]
Years = Annotated[int, Field(ge=1, le=30)]


class Endgame(Form):
    """None of these has been measured."""

    response: bool = True
    # A year's local cases must reach this number, and so many times the recent mean.
    response_cases: Cases = 5
    response_times: Times = 3
    response_years: Years = 3  # For which it lasts, at least.
    # Screened for each case, in each of the years that follow it.
    follow_up_people: Annotated[float, Field(ge=1, le=1e6)] = 2000
    follow_up_years: Annotated[int, Field(ge=1, le=RECENT_YEARS)] = 3
    # In arrivals, each year after the WHO's series. The world's cases fell by 9% a year in 2018-24.
    importation_fall: Share = 0.1
