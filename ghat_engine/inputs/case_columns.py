"""The columns of a file of yearly cases, with their English, French and Portuguese headers."""

from itertools import chain, product

from ghat_engine.inputs.tables.reader import Column

DETECTIONS = ("active", "passive")

_DETECTION_TITLES = {
    "active": (
        *("active", "active cases", "cases active", "new cases AC", "actively detected cases"),
        *("actif", "actifs", "cas actifs", "cas DA", "nouveaux cas DA", "cas dépistage actif"),
        *("new active cases", "nouveaux cas actifs"),
        *("casos ativos", "casos activos", "ativos", "activos", "casos busca ativa"),
    ),
    "passive": (
        *("passive", "passive cases", "cases passive", "new cases PC", "passively detected cases"),
        *("passif", "passifs", "cas passifs", "cas DP", "nouveaux cas DP", "cas dépistage passif"),
        *("new passive cases", "nouveaux cas passifs"),
        *("casos passivos", "passivos", "casos busca passiva"),
    ),
}
STAGE_TITLES = {
    "stage1": (
        "stage 1",
        "stage I",
        "stade 1",
        "stade I",
        "S1",
        "P1",
        "phase 1",
        "fase 1",
        "estádio 1",
    ),
    "stage2": (
        "stage 2",
        "stage II",
        "stade 2",
        "stade II",
        "S2",
        "P2",
        "phase 2",
        "fase 2",
        "estádio 2",
    ),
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


# Finest first. A header that names no level is the place, whatever stands beside it.
PLACE_LEVELS = (
    (
        *("place", "location", "lieu", "local", "organisationunitname", "organisation unit"),
        *("organization unit", "org unit", "unité d'organisation", "unidade organizacional"),
    ),
    ("health area", "aire de santé", "área de saúde", "subcounty", "sous-préfecture", "comuna"),
    ("zone", "health zone", "HZ", "zone de santé", "ZS", "zona", "zona de saúde"),
    ("focus", "foyer", "foco"),
    (
        *("district", "health district", "district sanitaire", "district de santé", "DS"),
        *("distrito", "distrito sanitário", "município", "county", "préfecture"),
    ),
)

COLUMNS = (
    Column("place", "text", tuple(chain(*PLACE_LEVELS)), filled=True, label=True),
    Column("year", "year", ("année", "années", "an", "ano"), filled=True),
    Column(
        "period",
        "text",
        (
            *("periodname", "periodid", "periodcode", "période", "período", "month", "mois"),
            *("mês", "quarter", "trimestre"),
        ),
    ),
    Column(
        "population",
        "count",
        (
            "pop",
            "total population",
            "inhabitants",
            "population totale",
            "habitants",
            "população",
            "população total",
            "habitantes",
        ),
        rounded=True,
    ),
    Column(
        "screened",
        "count",
        (
            *("people screened", "population screened", "total screened", "actively screened"),
            *("tested", "people tested", "examined", "dépistés", "personnes dépistées"),
            *("examinés", "personnes examinées", "population examinée", "PTE"),
            *("population totale examinée", "testés", "personnes testées"),
            *(
                "examinados",
                "pessoas examinadas",
                "rastreados",
                "pessoas rastreadas",
                "população examinada",
                "pessoas testadas",
            ),
        ),
    ),
    Column(
        "coverage",
        "share",
        (
            *("active coverage", "screening coverage", "active screening coverage", "screened %"),
            *("couverture", "couverture active", "taux de couverture", "couverture du dépistage"),
            "cobertura",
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
            *("importados", "casos importados"),
        ),
    ),
    Column("coordination", "text"),
    Column("province", "text"),
    Column("country", "text", ("pays", "país")),
    Column("latitude", "degrees", ("lat",)),
    Column("longitude", "degrees", ("lon", "long", "lng")),
    Column("source", "text", ("fonte",)),
)
FIGURES = tuple(column.name for column in COLUMNS if column.kind in ("count", "share"))

# A long table names a figure in one column, and gives it in another.
ELEMENT = Column(
    "data",
    "text",
    (
        *("dataname", "data element", "dataelementname", "indicator", "variable", "données"),
        *("donnée", "élément de données", "indicateur", "dados", "elemento de dados", "indicador"),
    ),
)
LAYOUT_COLUMNS = (
    ELEMENT,
    Column("value", "count", ("valeur", "valor")),
    Column("root", "text"),  # The top of DHIS2's hierarchy, which may name the country.
)
