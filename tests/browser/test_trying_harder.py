import shutil

from playwright.sync_api import expect

import ghat_engine as ghat
from ghat_engine.inference.stochastic_fit import fit_stochastic
from tests.browser.actions import follow, press


def test_the_button_beside_a_flagged_fit_makes_it_converge(
    page, served_home, stochastic_home, monkeypatch
):
    shutil.copytree(stochastic_home / "studies" / "chance", served_home / "studies" / "chance")
    monkeypatch.setenv("GHAT_HOME", str(served_home))
    monkeypatch.setitem(fit_stochastic.__kwdefaults__, "most_batches", 1)  # But not in the server.
    ghat.settings("chance", seed=1)
    ghat.run("chance", "Bagata")
    page.goto("/zone?study=chance&place=Bagata")
    expect(page.get_by_text("These fits did not converge")).to_be_visible()
    press(page, "Try harder")
    expect(page.get_by_text("did not converge")).to_have_count(0)
    expect(page.get_by_text("with a Monte Carlo error of")).to_be_visible()
    assert ghat.export("decisions", "chance", "Bagata")["converged"].all()
    follow(page, "FR")
    expect(page.get_by_text("avec une erreur de Monte-Carlo de")).to_be_visible()
