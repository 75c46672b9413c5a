"""Whether every zone of the Equateur workbook converges, and how well the fits match its counts.

Needs GHAT_EXTERNAL_DATA. Every zone reports exactly 0 cases from 2007, probably for want of data.
Those years are fitted as they stand, and the share is given with and without them.
"""

import argparse
import time

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import COORDINATION, equateur_sites, external_folder, machine, scratch_home
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.site import VARIANTS, Site

ZEROS_FROM = 2007


def counts_against(site: Site, predicted: pd.DataFrame) -> pd.DataFrame:
    """Each count that the likelihood reads, and whether its 95% predictive interval holds it."""
    tables = []
    for source in ("active", "passive"):
        table = predicted[predicted["quantity"] == source]
        years = table["year"].to_numpy()
        table = table.assign(observed=site.place.column(source, years))
        if source == "active":  # With nobody screened, 0 cases would be a certain hit.
            table = table[(site.place.column("screened", years) > 0) | (table["observed"] > 0)]
        tables.append(table.dropna(subset="observed"))
    table = pd.concat(tables)
    return table.assign(inside=table["observed"].between(table["q025"], table["q975"]))


def hindcasts() -> None:
    """The second forecast stops before the zeros, so its later years are left blank."""
    with scratch_home() as home:
        workbook = external_folder() / "equateur_2000_2012.xlsx"
        ghat.import_cases(workbook, "all", coordination=COORDINATION)
        ghat.export("cases", "all").query(f"year < {ZEROS_FROM}").to_csv(home / "early.csv")
        ghat.import_cases(home / "early.csv", "early", coordination=COORDINATION)
        for study, until in (("all", 2008), ("early", 2004)):
            scores = ghat.hindcast(study, until)
            better = (scores["crps"] < scores["crps_last_fitted"])[:-1]
            print(f"Fitted to {until}: beats the baseline in {better.sum()} of {len(better)}")
            print(scores.tail(1).round(3).to_string(index=False))
            ghat.fit(study)
            checks = ghat.export("fit-checks", study)
            print(f"Poor fits to all its years: {checks['poor_fit'].sum()} of {len(checks)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variant", choices=VARIANTS, default="humans")
    variant = parser.parse_args().variant
    sites = equateur_sites(external_folder())
    enough = [site for site in sites.values() if not site.why_not_fitted(variant)]
    fit_place(enough[0], variant)  # Compiles whatever is not yet cached.
    print(machine())

    zones, compared = [], []
    for site in enough:
        start = time.process_time()
        fit = fit_place(site, variant)
        zones.append(
            {
                "zone": site.place.name,
                "converged": fit.converged,
                "rhat": fit.summary["rhat"].max(),
                "ess": fit.summary["ess"].min(),
                "evaluations": fit.evaluations,
                "seconds": time.process_time() - start,
            }
        )
        compared.append(counts_against(site, fit.predicted))
    table, counts = pd.DataFrame(zones), pd.concat(compared)
    print(table.round(3).to_string(index=False))
    print(
        f"{len(enough)} of {len(sites)} zones have enough data, and {table['converged'].sum()} "
        f"converged, in {table['seconds'].sum():.0f} s."
    )
    early = counts["year"] < ZEROS_FROM
    for label, part in (
        ("all years", counts),
        (f"before {ZEROS_FROM}", counts[early]),
        (f"from {ZEROS_FROM}", counts[~early]),
    ):
        inside, above = part["inside"], (part["observed"] > part["q975"]).sum()
        print(
            f"Inside the 95% predictive interval, {label}: {inside.mean():.1%} "
            f"({inside.sum()} of {len(inside)}; {above} above it)"
        )
    hindcasts()
    if not table["converged"].all():
        raise SystemExit("Expected every zone with enough data to converge.")


if __name__ == "__main__":
    main()
