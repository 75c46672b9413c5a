import pytest

from ghat_engine.errors import InputError
from ghat_engine.inference.profile import built_in_profiles, load_profile
from ghat_engine.inputs.place import Place

IMPROVEMENT = ("d_change", "eta_amp", "gamma_amp", "d_steep")
# Antillon et al., Table 6: a gamma's (shape, scale), a beta's (a, b, low, high), or a fixed value.
BANDUNDU = (5, 6, 2000, 2017), (2.51, 1.32), (2.31, 0.57), (39.6, 0.027)
EQUATEUR = (2.79, 23.1, 2000, 2020), (1, 2.17), (1, 1.0014), (39.6, 0.027)
KONGO_CENTRAL = 2015.5, (2.51, 1.32), (2.31, 0.57), (15.7, 0.51)
WHOLE_PROFILE = """
[fixed]
r = 5.0
k1 = 0.9
eta_post = 1e-4
gamma_post = 0.005
gamma_pre = 0.004
specificity = 0.999
u = 0.3

[priors]
R0 = { distribution = "uniform", low = 1, high = 1.5 }
"""


def rules_of(profile, coordination="", name="Anywhere"):
    place = Place(name=name, profile="", coordination=coordination, years=(2000,), counts={})
    return load_profile(profile).rules_for(place)


def stated(rules, name):
    assert (name in rules.fixed) != (name in rules.priors)
    if name in rules.fixed:
        return rules.fixed[name]
    prior = rules.priors[name]
    if prior.distribution == "gamma":
        return prior.shape, prior.scale
    return (prior.a, prior.b, *prior.support)


@pytest.fixture
def written(tmp_path):
    def written(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return tmp_path / "mine.toml"

    return written


def test_three_profiles_are_built_in():
    assert list(built_in_profiles()) == ["civ-2023", "drc-2021", "drc-2024"]


@pytest.mark.parametrize(
    ("coordination", "zone", "eta_post", "improvement"),
    [
        ("Bandundu Nord", "Kwamouth", (3.54, 5.32e-5), BANDUNDU),
        ("Bandundu Sud", "Mosango", (3.54, 5.32e-5), BANDUNDU),
        ("Equateur Nord", "Karawa", (4.92, 4.51e-5), EQUATEUR),
        ("équateur-sud", "Lukolela", (4.92, 4.51e-5), EQUATEUR),
        ("Kasai Oriental", "Miabi", (2.90, 5.87e-5), EQUATEUR),
        ("Kinshasa", "Maluku", (1.26, 8.91e-5), EQUATEUR),
        ("Kinshasa", "Masa", (1.26, 8.91e-5), KONGO_CENTRAL),
        ("Kongo Central", "Boma", (12.0, 2.89e-5), KONGO_CENTRAL),
        ("Isangi - Tshopo", "Yakusu", (1.16, 9.27e-5), None),
        ("Isangi - Bas-Uele", "Ango", (1.16, 9.27e-5), None),
        ("Kasai Occidental", "Bulape", (10.9, 3.03e-5), None),
        ("Maniema-Katanga", "Kasongo", (4.25, 4.85e-5), None),
        *[
            ("Maniema-Katanga", zone, (1.29, 8.79e-5), None)
            for zone in ("Kabalo", "Kongolo", "Mbulula", "Nyunzu")
        ],
        ("Sankuru", "Lusambo", (2.90, 5.87e-5), None),
    ],
)
def test_each_coordination_has_its_published_priors(coordination, zone, eta_post, improvement):
    rules = rules_of("drc-2024", coordination, zone)
    assert stated(rules, "eta_post") == eta_post
    if improvement:
        assert tuple(stated(rules, name) for name in IMPROVEMENT) == improvement
    else:
        assert (stated(rules, "eta_amp"), stated(rules, "gamma_amp")) == (0, 0)
        assert not set(IMPROVEMENT) & set(rules.priors)


def test_only_bas_uele_has_a_spell_of_passive_screening_and_an_earlier_algorithm():
    rules, beside = (rules_of("drc-2024", f"Isangi - {part}") for part in ("Bas-Uélé", "Tshopo"))
    assert (rules.passive_years, rules.early_specificity_until) == ((2004, 2014), 2014)
    assert stated(rules, "specificity_early") == (299, 2.87, 0, 1)
    assert stated(rules, "passive_overdispersion") == 2.8e-5
    assert (beside.passive_years, beside.early_specificity_until) == (None, None)


def test_the_2021_profile_has_the_priors_of_huang_table_b():
    rules = rules_of("drc-2021")
    names = "b", "gamma_post", "eta_amp", "gamma_amp", "passive_overdispersion"
    expected = [(1, 1, 0, 1), (2.45, 0.00192), (2.013, 1.049), (1.001, 5), 2.8e-5]
    assert [stated(rules, name) for name in names] == expected
    assert "gamma_pre" not in rules.priors


@pytest.mark.parametrize(
    ("focus", "growth", "birth_rate", "f_max"),
    [
        ("Bonon", 0.0382, 0.06199, 0.2138),
        ("Bouafle", 0.0339, None, None),
        ("Daloa", 0.02, None, None),
        ("Oumé", 0.0301, None, None),
        ("Sinfra", 0.0251, 0.05347, 0.1347),
    ],
)
def test_each_ivorian_focus_has_the_values_of_kaba_tables_a_d_and_f(
    focus, growth, birth_rate, f_max
):
    rules = rules_of("civ-2023", name=focus)
    assert (rules.growth, rules.reference_year, rules.deployments_per_year) == (growth, 2014, 1)
    assert (rules.fixed.get("tsetse_birth_rate"), rules.planning.vc_f_max) == (birth_rate, f_max)
    expected = [(47.53, 10.31, 2000, 2021), (2, 5), (2, 5), (15.71, 0.51)]
    assert [stated(rules, name) for name in IMPROVEMENT] == expected


def test_a_whole_profile_of_ones_own_is_named_after_its_file(written):
    profile = load_profile(written(WHOLE_PROFILE))
    assert (profile.name, list(profile.priors), profile.fixed["u"]) == ("mine", ["R0"], 0.3)


@pytest.mark.parametrize("coordination", ["", "Equateur Nord", "Isangi - Bas-Uele", "Sankuru"])
def test_an_extension_changes_what_it_states_everywhere_and_nothing_else(written, coordination):
    path = written('extends = "drc-2024"\ngrowth = 0.02\nfixed = { eta_post = 2e-4, B_V = 0.06 }')
    mine, base = rules_of(path, coordination), rules_of("drc-2024", coordination)
    assert mine.growth == 0.02
    assert mine.fixed == base.fixed | {"eta_post": 2e-4, "tsetse_birth_rate": 0.06}
    assert mine.priors == {name: prior for name, prior in base.priors.items() if name != "eta_post"}
    assert (mine.passive_years, mine.planning) == (base.passive_years, base.planning)


def test_an_extensions_own_groups_come_last(written):
    path = written(
        'extends = "drc-2024"\nfixed.u = 0.3\n[[groups]]\nplaces = ["Karawa"]\nfixed.u = 0.5'
    )
    found = [stated(rules_of(path, "Equateur Nord", zone), "u") for zone in ("Karawa", "Boto")]
    assert found == [0.5, 0.3]


def test_stating_gamma_pre_replaces_b(written):
    rules = rules_of(written('extends = "drc-2021"\nfixed.gamma_pre = 0.004'))
    assert stated(rules, "gamma_pre") == 0.004
    assert "b" not in rules.priors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("growth = 3", '"growth" is 3. Expected at most 0.1.'),
        ("grwth = 0.03", 'Did you mean "growth"?'),
        ("fixed.k1 = 1.2", '"k1" is 1.2'),
        ('fixed.u = "a third"', '"fixed.u" is "a third". Expected a number.'),
        ('priors.R00 = { distribution = "uniform", low = 1, high = 2 }', 'Did you mean "R0"?'),
        ('priors.R0 = { distribution = "uniform", low = 0, high = 2 }', '"R0" must lie within 1'),
        ('priors.u = { distribution = "beta", a = 2 }', 'priors.u: The distribution "beta" takes'),
        ('priors.u = { distribution = "beta", a = -2, b = 1 }', '"priors.u.a" is -2'),
        ('priors.u = { distribution = "cauchy" }', '"priors.u.distribution" is "cauchy"'),
        ('[[groups]]\nplaces = ["Boto"]\nfixed.u = 2', 'groups[1].fixed: "u" is 2'),
        ("growth = 0,03", "not valid TOML"),
    ],
)
def test_a_bad_value_is_named_with_its_file(written, line, message):
    with pytest.raises(InputError) as error:
        load_profile(written(f'extends = "drc-2024"\n{line}'))
    assert str(error.value).startswith("mine.toml: ")
    assert message in str(error.value)


def test_a_profile_that_leaves_a_parameter_out_is_told_which(written):
    with pytest.raises(InputError, match='"u" is missing'):
        load_profile(written(WHOLE_PROFILE.replace("u = 0.3", "")))


def test_an_unknown_profile_is_answered_with_the_known_ones(written):
    for unknown in ("drc-2030", written('extends = "drc-2030"')):
        with pytest.raises(InputError, match="civ-2023, drc-2021, drc-2024"):
            load_profile(unknown)
