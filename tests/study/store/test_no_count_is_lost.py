"""Any sequence of imports, edits and undos, beside a plain dictionary of what should be left."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pandas as pd
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import ghat_engine as ghat
from ghat_engine.api.history import redo
from ghat_engine.study.store.studies import open_study

FORMAT_1 = Path(__file__).parents[2] / "released" / "format-1" / "study" / "study.json"
COUNTS = ["population", "screened", "active", "passive"]
# Each spelling, and the place that it means.
PLACES = {
    "Kikongo": "Kikongo",
    "KIKONGO": "Kikongo",
    "Bagata": "Bagata",
    "kl Bagata Zone de Santé": "Bagata",
    "Elsewhere": "Elsewhere",
}
cases = st.none() | st.integers(0, 30)
rows = st.lists(
    st.tuples(
        *(st.sampled_from(sorted(PLACES)), st.integers(2018, 2022)),
        *(st.sampled_from([90_000, 95_000]), st.none() | st.integers(1000, 1003), cases, cases),
    ).filter(lambda row: row[-2:] != (None, None)),
    min_size=1,
    max_size=4,
    unique_by=lambda row: (PLACES[row[0]], row[1]),
)


class Programme(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.file = self.home / "studies" / "s" / "study.json"
        self.environment = mock.patch.dict(os.environ, GHAT_HOME=str(self.home))
        self.environment.start()
        # The study's file, and the counts that it should hold, after each change in force.
        self.states, self.undone = [(None, {})], []

    def text(self):
        return self.file.read_bytes() if self.file.exists() else None

    def stored(self):
        places = open_study("s").contents.places
        known = {PLACES.get(place.name, place.name): place.by_year for place in places}
        assert len(known) == len(places), "One place is there twice."
        return {
            (place, year, name): count
            for place, years in known.items()
            for year, counts in years.items()
            for name, count in counts.items()
        }

    def changed(self, counts=None):
        counts = self.states[-1][1] if counts is None else counts
        if self.text() == self.states[-1][0]:
            assert counts == self.states[-1][1]
        else:
            self.states.append((self.text(), counts))
            self.undone.clear()

    @initialize(old=st.booleans())
    def start(self, old):
        if old:
            self.file.parent.mkdir(parents=True)
            shutil.copy(FORMAT_1, self.file)
            shutil.copytree(FORMAT_1.with_name("results"), self.file.with_name("results"))
            self.states = [(self.text(), self.stored())]

    @rule(rows=rows, replace=st.sampled_from([False, False, True]))
    def add(self, rows, replace):
        file = self.home / "cases.csv"
        pd.DataFrame(rows, columns=["place", "year", *COUNTS]).to_csv(file, index=False)
        try:
            ghat.import_cases(file, "s", replace=replace)
        except ghat.InputError as error:  # The invariant then shows that nothing changed.
            assert all("stages add up" in str(each) for each in error.problems)
            return
        given = {
            (PLACES[place], year, name): x
            for place, year, *values in rows
            for name, x in zip(COUNTS, values, strict=True)
            if x is not None
        }
        replaced = {key[0] for key in given if replace}
        self.changed({k: x for k, x in self.states[-1][1].items() if k[0] not in replaced} | given)

    @precondition(text)
    @rule(clinics=st.none() | st.integers(1, 3), pick=st.randoms(use_true_random=False))
    def edit_planning(self, clinics, pick):
        ghat.set_planning("s", pick.choice(list(open_study("s").sites)), clinics=clinics)
        self.changed()

    @precondition(text)
    @rule(seed=st.integers(0, 2))
    def edit_settings(self, seed):
        ghat.settings("s", seed=seed)
        self.changed()

    @precondition(lambda self: len(self.states) > 1)
    @rule()
    def undo(self):
        ghat.undo("s")
        self.undone.append(self.states.pop())

    @precondition(lambda self: self.undone)
    @rule()
    def bring_back(self):
        (redo if self.text() else ghat.restore)("s")
        self.states.append(self.undone.pop())

    @invariant()
    def holds_every_count_and_lists_every_change(self):
        text, counts = self.states[-1]
        assert self.text() == text
        if text:
            assert self.stored() == counts
            assert len(ghat.history("s")) == len(self.states) - 1

    def teardown(self):
        try:
            while len(self.states) > 1:
                self.undo()
            assert self.text() == self.states[0][0], "Undoing everything must restore the start."
        finally:
            self.environment.stop()
            shutil.rmtree(self.home)


TestNoCountIsLostAndUndoingEverythingRestoresTheStart = Programme.TestCase
Programme.TestCase.settings = settings(
    max_examples=15,
    stateful_step_count=12,
    deadline=None,
    derandomize=True,
    database=None,
    phases=[Phase.generate],  # Shrinking a failure would take minutes.
)
