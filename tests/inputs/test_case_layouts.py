from itertools import product

import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ghat_engine.inputs.case_files import scan_cases
from ghat_engine.inputs.cases import checked_cases, read_cases
from ghat_engine.inputs.identity import Register
from tests.inputs.tables.workbooks import KINDS, write

PLACES, YEARS = ("Alto", "Bémba"), (2021, 2022)
TITLES = (
    ("population", "screened", "active", "passive"),
    ("Population totale", "THA - Personnes examinées", "Cas actifs", "Cas passifs"),
    ("População", "Pessoas examinadas", "Casos ativos", "Casos passivos"),
)
FRENCH = "Janvier Février Mars Avril Mai Juin Juillet Août Septembre Octobre Novembre Décembre"
PERIODS = {
    "years": ["{}"],
    "month codes": [f"{{}}{n:02}" for n in range(1, 13)],
    "months": [f"{name} {{}}" for name in FRENCH.split()],
    "quarter codes": [f"{{}}Q{n}" for n in range(1, 5)],
    "quarters": [f"{x} {{}}" for x in ("Jan - Mar", "Apr - Jun", "Jul - Sep", "Oct - Dec")],
}
LAYOUTS = ("columns", "long", "periods across", "dated titles", "periods above", "periods below")


def laid_out(layout, value, periods, titles):
    """`value` is by place, period and title."""
    if layout == "columns":
        body = [[t, p, *(value[p, t, x] for x in titles)] for p in PLACES for t in periods]
        return [["periodname", "organisationunitname", *titles]], body
    if layout == "long":
        body = [[x, t, p, n] for (p, t, x), n in value.items() if n != ""]
        return [["Data", "Period", "Organisation unit", "Value"]], body
    if layout == "periods across":
        body = [[p, x, *(value[p, t, x] for t in periods)] for p in PLACES for x in titles]
        return [["District sanitaire", "Données", *periods]], body
    pairs = list(product(periods, titles))
    if layout == "periods below":
        pairs.sort(key=lambda pair: pair[1])
    body = [[p, *(value[p, t, x] for t, x in pairs)] for p in PLACES]
    if layout == "dated titles":
        return [["Município", *(f"{x} {t}" for t, x in pairs)]], body
    upper, lower = list(zip(*pairs, strict=True))[:: 1 if layout == "periods above" else -1]
    once = [x if x not in upper[:n] else "" for n, x in enumerate(upper)]
    return [["", *once], ["Zone de santé", *lower]], body


def each_layout(test):
    for layout, parts in zip(LAYOUTS, [*PERIODS, "years"], strict=True):
        rest = {"no_zeros": False, "titled": False, "counts": list(range(12)), "seed": 1}
        test = example(layout=layout, parts=parts, kind="csv", titles=TITLES[1], **rest)(test)
    return test


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@each_layout
@given(
    layout=st.sampled_from(LAYOUTS),
    parts=st.sampled_from(list(PERIODS)),
    kind=st.sampled_from(KINDS),
    titles=st.sampled_from(TITLES),
    no_zeros=st.booleans(),
    titled=st.booleans(),
    counts=st.lists(st.integers(0, 3) | st.integers(0, 2100), min_size=12, max_size=12),
    seed=st.integers(0, 99),
)
def test_each_layout_gives_the_table_of_the_clean_file(
    tmp_path_factory, layout, parts, kind, titles, no_zeros, titled, counts, seed
):
    clean, value, names = [["place", "year", *TITLES[0]]], {}, PERIODS[parts]
    for n, (place, year) in enumerate(product(PLACES, YEARS)):
        screened, *cases = counts[3 * n : 3 * n + 3]
        # Somebody is screened in every month, and each kind of case is found at least once.
        totals = [screened + 12, *(x + (n == 0) for x in cases)]
        clean.append([place, year, 202_101 + n, *totals])
        for k, name in enumerate(names):
            shares = [(x + (k + seed) % len(names)) // len(names) for x in totals]
            for title, share in zip(titles, [202_101 + n, *shares], strict=True):
                value[place, name.format(year), title] = "" if no_zeros and not share else share
    periods = [name.format(year) for year in YEARS for name in names]
    head, body = laid_out(layout, value, periods, titles)
    body = pd.Series(body).sample(frac=1, random_state=seed).tolist()
    folder = tmp_path_factory.mktemp("layout")
    file = write(folder / "download", [["Rapport THA 2022"], []] * titled + head + body, kind)
    read = checked_cases(scan_cases(file), Register(), blanks_are_zero=no_zeros).rows
    pd.testing.assert_frame_equal(
        read.sort_values(["place", "year"], ignore_index=True),
        read_cases(write(folder / "clean.csv", clean, "csv")).rows,
        check_exact=True,
    )
