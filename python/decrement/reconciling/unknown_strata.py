"""People whose stratum is not known: a stratum of their own if they have exposure, else shared."""

from collections import defaultdict

from decrement.files.columns import zip_columns
from decrement.readers.cells import Cells, amount
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.problems import Problem
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM, may_be_unknown, unknown_strata


def place_unknown_strata(
    deaths: Cells, exposures: Cells, warnings: list[Problem]
) -> tuple[Cells, Cells]:
    """Deaths keep a null stratum, to be shared out, only in a year with no such exposure."""
    labels = {*deaths["stratum"].values, *exposures["stratum"].values}
    if not any(label in (None, "0") or may_be_unknown(label) for label in labels):
        return deaths, exposures
    in_deaths, exposed = _strata(deaths), _strata(exposures)
    unknown: set[tuple[str, str | None]] = set()
    for name, named in in_deaths.items():
        # Where one side has no strata, all are pooled, and the unknown with them.
        if ALL not in named | exposed[name] and exposed[name]:
            codes = unknown_strata(named | exposed[name])
            # Beside places, 99 is a code for unknown if it has no exposure. 9 may be a place.
            unexposed = filter(may_be_unknown, named - exposed[name])
            codes |= {label for label in unexposed if label.lstrip("qQdD") != "9"}
            unknown |= {(name, code) for code in (None, *codes)}

    cells = zip_columns(exposures["population"], exposures["stratum"], exposures["year"])
    with_people = {key for key in cells.take(exposures.count > 0).values if key[:2] in unknown}
    exposures = exposures.take(
        cells.where(lambda key: key[:2] not in unknown or key in with_people)
    )
    exposures = exposures.having(
        stratum=zip_columns(exposures["population"], exposures["stratum"]).map(
            lambda key: key[1] or (UNKNOWN_STRATUM if key in unknown else None)
        )
    )

    own = {
        (name, year): stratum or UNKNOWN_STRATUM
        for name, stratum, year in sorted(with_people, key=str)
    }
    stratum = zip_columns(deaths["population"], deaths["stratum"], deaths["year"]).map(
        lambda key: (
            own.get((key[0], key[2]))
            if key[:2] in unknown and key not in with_people
            else key[1] or (UNKNOWN_STRATUM if key in with_people else None)
        )
    )
    guessed = stratum.equals(None) & ~deaths["stratum"].equals(None) & (deaths.count > 0)
    for row, rows in deaths.by_population(guessed):
        total = deaths.count[rows].sum()
        message = (
            f"The stratum {quoted(deaths['stratum'].at(row))} has {amount(total)} deaths with no "
            "exposure, and is read as a code for unknown."
        )
        remedy = "If it is a stratum like the others, add its exposures."
        warnings.append(deaths.problem("warning", rows, message, remedy, total))
    return deaths.having(stratum=stratum), exposures


def _strata(cells: Cells) -> dict[str, set[str]]:
    found = defaultdict(set)
    for name, stratum in zip_columns(cells["population"], cells["stratum"]).values:
        if stratum is not None:
            found[name].add(stratum)
    return found
