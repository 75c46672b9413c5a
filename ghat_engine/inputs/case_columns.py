"""The columns of a file of yearly cases, with their English and French headers."""

from itertools import product

from ghat_engine.inputs.tables.reader import Column

DETECTIONS = ("active", "passive")

_DETECTION_TITLES = {
    "active": (
        *("active", "active cases", "cases active", "new cases AC", "actively detected cases"),
        *("actif", "actifs", "cas actifs", "cas DA", "nouveaux cas DA", "cas dépistage actif"),
        *("new active cases", "nouveaux cas actifs"),
    ),
    "passive": (
        *("passive", "passive cases", "cases passive", "new cases PC", "passively detected cases"),
        *("passif", "passifs", "cas passifs", "cas DP", "nouveaux cas DP", "cas dépistage passif"),
        *("new passive cases", "nouveaux cas passifs"),
    ),
}
STAGE_TITLES = {
    "stage1": ("stage 1", "stage I", "stade 1", "stade I", "S1", "P1", "phase 1"),
    "stage2": ("stage 2", "stage II", "stade 2", "stade II", "S2", "P2", "phase 2"),
    "stage_unknown": ("stage unknown", "unknown stage", "unknown", "unstaged", "stade inconnu"),
}


def _case_columns(detection: str) -> list[Column]:
    titles = _DETECTION_TITLES[detection]

    def either_order(qualifiers: tuple[str, ...]) -> tuple[str, ...]:
        pairs = product(titles, qualifiers)
        return tuple(title for a, b in pairs for title in (f"{a} {b}", f"{b} {a}"))

    return [
        Column(detection, "count", titles + either_order(("total",))),
        *(
            Column(f"{detection}_{stage}", "count", either_order(qualifiers))
            for stage, qualifiers in STAGE_TITLES.items()
        ),
    ]


COLUMNS = (
    Column(
        "place",
        "text",
        (
            *("zone", "health zone", "HZ", "focus", "district", "location"),
            *("lieu", "zone de santé", "ZS", "foyer"),
        ),
        filled=True,
        label=True,
    ),
    Column("year", "year", ("année", "années", "an"), required=True, filled=True),
    Column(
        "population",
        "count",
        ("pop", "total population", "inhabitants", "population totale", "habitants"),
    ),
    Column(
        "screened",
        "count",
        (
            *("people screened", "population screened", "total screened", "actively screened"),
            *("tested", "people tested", "examined", "dépistés", "personnes dépistées"),
            *("examinés", "personnes examinées", "population examinée", "PTE"),
            *("population totale examinée", "testés", "personnes testées"),
        ),
    ),
    Column(
        "coverage",
        "share",
        (
            *("active coverage", "screening coverage", "active screening coverage", "screened %"),
            *("couverture", "couverture active", "taux de couverture", "couverture du dépistage"),
        ),
    ),
    *_case_columns("active"),
    *_case_columns("passive"),
    Column(
        "imported",
        "count",
        (
            *("imported cases", "cases imported", "infected elsewhere", "cases infected elsewhere"),
            *("importé", "importés", "cas importé", "cas importés", "infectés ailleurs"),
            *("cas infectés ailleurs", "of which imported", "dont importés", "dont cas importés"),
        ),
    ),
    Column("coordination", "text", ("health district", "district sanitaire")),
    Column("province", "text"),
    Column("country", "text", ("pays",)),
    Column("source", "text"),
)
