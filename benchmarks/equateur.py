"""Whether every zone of the Equateur workbook converges, and how well the fits match its counts.

Needs GHAT_EXTERNAL_DATA. Every zone reports exactly 0 cases from 2007, probably for want of data.
Those years are fitted as they stand, and the share is given with and without them.
"""

import argparse
import time

import pandas as pd

from benchmarks.common import equateur_sites, external_folder, machine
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variant", choices=VARIANTS, default="humans")
    parser.add_argument("--unbounded", action="store_true", help="Leave gamma_pre free.")
    asked = parser.parse_args()
    variant, bound = asked.variant, {"bound_gamma_pre": not asked.unbounded}
    sites = {
        name: Site(site.place, site.rules.model_copy(update=bound))
        for name, site in equateur_sites(external_folder()).items()
    }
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
                "R0": fit.draws["R0"].median(),
                "log_evidence": fit.evidence.log_value,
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
    print(f"Median R0: {table['R0'].median():.3f}. Log evidence: {table['log_evidence'].sum():.0f}")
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
    if not table["converged"].all():
        raise SystemExit("Expected every zone with enough data to converge.")


if __name__ == "__main__":
    main()
