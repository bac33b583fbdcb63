"""Choose the cause schemes of one population.

The offices' schemes are in schemes/built_in/. `avoidable` and `ons_leading` were taken from public
programs that apply them: Tamás Ferenci's Hungarian database of deaths by cause, and OpenSAFELY's
study of deaths at home. `nchs_rankable` is from CDC WONDER's labels. Their ICD-11 codes are
model-labelled from the titles in WHO's release of January 2024.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from decrement.datasets.causes.hidden_causes import report_hidden_causes
from decrement.datasets.dataset import Dataset
from decrement.datasets.outline import Code, Outline
from decrement.datasets.schemes.allotting import CodeRange, Part, two_causes, without_sexes
from decrement.datasets.schemes.csv_file import Label, OwnScheme, label_key, read_schemes
from decrement.datasets.yml_file import Keys
from decrement.project.seeds import built_in_schemes, seeded_ranges
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.code_line import span
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import InputError, Problem, choices

# What the seed lacks, in the format of cause_schemes.csv: the schemes of statistical offices, and
# ICD-11 for the finer ones. A file is read only when it is needed.
_BUILT_IN_FILES = Path(__file__).parents[1] / "schemes" / "built_in"
_MOST_CAUSES = 2_000


@dataclass(frozen=True)
class Scheme:
    name: str
    causes: tuple[str, ...]
    rest_cause: str = "other"
    # Whether the scheme means its rest to take what no other cause does.
    takes_rest: bool = False
    is_built_in: bool = False
    ranges: list[CodeRange] = field(default_factory=list)  # besides any in the seed
    # The parts of each code that is matched whole, as the data spells it.
    labels: dict[str, tuple[Part, ...]] = field(default_factory=dict)


def choose_schemes(dataset: Dataset, outline: Outline, warnings: list[Problem]) -> list[Scheme]:
    """The population's schemes, its main one first and `total` last."""
    file = dataset.file
    known = {name.casefold(): name for name in (*_built_in_names(), *dataset.schemes)}
    wanted: dict[str, Keys] = {}
    for index, name in enumerate(
        _default_names(dataset, outline) if file.settings.schemes is None else file.settings.schemes
    ):
        wanted[known.get(name.casefold(), name)] = ("schemes", index)
    for name, analysis in (file.analyses or {}).items():
        if analysis.scheme:
            scheme_name = known.get(analysis.scheme.casefold(), analysis.scheme)
            wanted.setdefault(scheme_name, ("analyses", name, "scheme"))
    wanted.pop("total", None)

    schemes = [_scheme(name, dataset, outline, keys, warnings) for name, keys in wanted.items()]
    if outline.sexes == (ALL,):
        schemes = [
            _unsexed(scheme, dataset, outline, wanted[scheme.name], warnings) for scheme in schemes
        ]
    for scheme in schemes:
        if len(scheme.causes) > _MOST_CAUSES:
            raise InputError(
                file.problem(
                    f"The scheme {scheme.name} has {len(scheme.causes):,} causes, "
                    f"and the limit is {_MOST_CAUSES:,}.",
                    "Set `icd_revision` if the codes are ICD, or group them in cause_schemes.csv.",
                    *wanted[scheme.name],
                )
            )
        if ranges := _named_ranges(scheme):
            report_hidden_causes(outline, scheme.name, ranges, warnings)
    return [*schemes, Scheme("total", ("all",), rest_cause="all", takes_rest=True)]


def _unsexed(
    scheme: Scheme, dataset: Dataset, outline: Outline, keys: Keys, warnings: list[Problem]
) -> Scheme:
    """The scheme for deaths that are not split by sex. A row for one sex then takes everyone's."""
    sexed = [held.first_code for held in scheme.ranges if held.parts[0].sex != ALL]
    sexed += [code for code, parts in scheme.labels.items() if parts[0].sex != ALL]
    if not sexed:
        return scheme
    unsplit = f"{outline.population} is not split by sex"
    remedy = "Give deaths and exposures by sex, or leave the scheme's column `sex` blank."

    def merged(code: str, parts: tuple[Part, ...]) -> tuple[Part, ...]:
        if found := without_sexes(parts, scheme.rest_cause):
            return found
        message = f"The scheme {scheme.name} treats {code!r} by sex, and {unsplit}."
        raise InputError(dataset.file.problem(message, remedy, *keys))

    ranges = [replace(held, parts=merged(held.first_code, held.parts)) for held in scheme.ranges]
    labels = {code: merged(code, parts) for code, parts in scheme.labels.items()}
    # The only such row that is built in is for breast cancer, of which under 1% is in men.
    if not scheme.is_built_in:
        message = (
            f"The scheme {scheme.name} takes {sexed[0]!r} for one sex, but {unsplit}, so it takes "
            "the deaths of both."
        )
        warnings.append(
            dataset.file.problem(
                message, remedy, *keys, severity="warning", population=outline.population
            )
        )
    return replace(scheme, ranges=ranges, labels=labels)


def built_in_causes(name: str) -> tuple[str, ...]:
    """The causes of a built-in scheme, and none of any other name."""
    if name in built_in_schemes():
        return built_in_schemes()[name]
    own = _built_in_file(name) if name in _built_in_names() else None
    return own.causes if own else ()


def _named_ranges(scheme: Scheme) -> list[tuple[str, int, str, str]]:
    ranges = [
        (part.cause, held.icd_revision, held.first_code, held.last_code)
        for held in scheme.ranges
        for part in held.parts
    ]
    ranges += seeded_ranges(scheme.name) if scheme.is_built_in else []
    return [held for held in dict.fromkeys(ranges) if held[0] != scheme.rest_cause]


@cache
def _built_in_names() -> list[str]:
    files = sorted(path.stem for path in _BUILT_IN_FILES.glob("*.csv"))
    return list(dict.fromkeys([*built_in_schemes(), *files, "as_given", "total"]))


@cache
def _built_in_file(name: str) -> OwnScheme | None:
    path = _BUILT_IN_FILES / f"{name}.csv"
    return read_schemes(path, fill_gaps=True)[name] if path.is_file() else None


def _default_names(dataset: Dataset, outline: Outline) -> list[str]:
    if not outline.codes:
        return []
    with_cause = [code for code in outline.codes if code.code != "NULL"]
    if sum(code.deaths * (1 if code.is_icd else -1) for code in with_cause) > 0:
        return ["chapters", *dataset.schemes]
    return list(dataset.schemes) or ["as_given"]


def _scheme(
    name: str, dataset: Dataset, outline: Outline, keys: Keys, warnings: list[Problem]
) -> Scheme:
    file = dataset.file
    known = [*dataset.schemes, *_built_in_names()]
    if name not in known:
        raise InputError(file.problem(f"There is no scheme {name!r}.", choices(name, known), *keys))
    if not outline.codes:
        message = (
            f"The scheme {name} needs causes, and the deaths of {outline.population} have none."
        )
        raise InputError(file.problem(message, "Add a `code` column, or use `total`.", *keys))
    if name in dataset.schemes:
        return _own(name, dataset.schemes[name], outline, warnings)
    if name == "as_given":
        labels = {
            code.code: f"{code.code} (as given)" if code.code in ("all", "none") else code.code
            for code in outline.codes
        }
        parts: dict[str, tuple[Part, ...]] = {
            code: (Part(cause),) for code, cause in labels.items()
        }
        return Scheme(name, tuple(sorted(labels.values())), labels=parts)
    if not any(code.ranges for code in outline.codes):
        raise InputError(
            file.problem(
                f"The scheme {name} needs ICD codes, and {outline.population} has labels such as "
                f"{outline.codes[0].code!r}.",
                "Set `icd_revision` if they are ICD, or group them in cause_schemes.csv.",
                *keys,
            )
        )
    return _built_in(name, dataset, outline, keys, warnings)


def _built_in(
    name: str, dataset: Dataset, outline: Outline, keys: Keys, warnings: list[Problem]
) -> Scheme:
    revisions = _revisions(outline)
    covered = {revision for _, revision, _, _ in seeded_ranges(name)}
    own = None if revisions <= covered else _built_in_file(name)
    ranges = [held for held in own.ranges if held.icd_revision in revisions] if own else []
    covered |= {held.icd_revision for held in ranges}
    if lacking := revisions - covered:
        problem = dataset.file.problem(
            _lacks(name, lacking, "other"),
            "Leave out those years or the scheme, or write it in cause_schemes.csv.",
            *keys,
            severity="warning" if revisions & covered else "error",
            population=outline.population,
        )
        if problem.severity == "error":
            raise InputError(problem)
        warnings.append(problem)
    for ages in own.age_limits if own else ():
        if message := straddling(ages, outline):
            remedy = "Give deaths and exposures on bands that meet there, or use another scheme."
            message = f"The scheme {name} has causes for {message}"
            raise InputError(dataset.file.problem(message, remedy, *keys))
    return Scheme(name, built_in_causes(name), is_built_in=True, ranges=ranges)


def _own(name: str, own: OwnScheme, outline: Outline, warnings: list[Problem]) -> Scheme:
    for ages, row in own.age_limits.items():
        if message := straddling(ages, outline):
            remedy = "Start and end on its bands, or give deaths and exposures on finer ones."
            raise InputError(row.problem(f"The row is for {message}", remedy))
    labels, matched = {}, set()
    for code in outline.codes:
        # A label may have gained its ICD codes from the file's own list of them.
        keys = map(label_key, (code.code, code.code.rpartition(" (")[0] if code.ranges else ""))
        if key := next(filter(own.labels.__contains__, keys), None):
            matched.add(key)
            labels[code.code] = (label := own.labels[key]).parts
            _refuse_other_range(code, label, own.ranges)

    found = own.warnings + [
        label.row.problem(
            f"No death of {outline.population} has the label {label.row.text('codes')!r}.",
            "Spell it as the deaths file does, or give its ICD revision if it is a list of codes.",
        )
        for key, label in own.labels.items()
        if key not in matched
    ]
    lacking = _revisions(outline) - {held.icd_revision for held in own.ranges}
    if lacking and own.ranges and (first := own.ranges[0].row):
        remedy = "Add rows for each revision in the data."
        found.append(first.problem(_lacks(name, lacking, own.rest), remedy))
    warnings += [
        replace(problem, severity="warning", population=outline.population) for problem in found
    ]
    return Scheme(name, own.causes, own.rest, own.takes_rest, ranges=own.ranges, labels=labels)


def straddling(ages: AgeBand, outline: Outline) -> str | None:
    """The end of a sentence on a band that lies partly within `ages`, if one does."""
    for band in outline.bands:
        if any(band.age_from < at <= band.last_age for at in (ages.age_from, ages.last_age + 1)):
            return f"ages {ages}, and the band {band} of {outline.population} straddles that limit."
    return None


def _revisions(outline: Outline) -> set[int]:
    return {code.icd_revision for code in outline.codes if code.ranges and code.icd_revision}


def _lacks(name: str, revisions: set[int], rest: str) -> str:
    listed = " or ".join(map(str, sorted(revisions)))
    return f"The scheme {name} has no codes for ICD-{listed}, so all those deaths go to {rest}."


def _refuse_other_range(code: Code, label: Label, ranges: list[CodeRange]) -> None:
    """An ICD code that is listed as a label must not be in a range of another cause."""
    spans = [span(*ends) for ends in code.ranges if code.is_icd]
    for held in ranges if spans else ():
        if held.row and held.icd_revision == code.icd_revision and held.parts != label.parts:
            low, high = span(held.first_code, held.last_code)
            if any(start <= high and low <= end for start, end in spans):
                raise InputError(two_causes(code.code, label.row, held.row))
