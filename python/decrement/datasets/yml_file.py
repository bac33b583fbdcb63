"""Read dataset.yml, keeping the line of each setting for error messages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from decrement.analyses.registry import METHODS
from decrement.analyses.settings import AnalysisSettings
from decrement.datasets.yml_keys import DatasetSettings
from decrement.vocabulary.problems import InputError, Problem, choices

NAMES = ("dataset.yml", "dataset.yaml")
_MOST_VALUES = 100_000
_MOST_LEVELS = 20

Keys = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


@dataclass
class SettingsFile:
    """A dataset's settings, or the defaults where it has no file."""

    folder: Path
    path: Path | None = None
    settings: DatasetSettings = field(default_factory=DatasetSettings)
    analyses: dict[str, AnalysisSettings] | None = None
    lines: dict[Keys, int] = field(default_factory=dict)

    def problem(
        self,
        message: str,
        remedy: str,
        *keys: str | int,
        severity: Literal["error", "warning"] = "error",
        population: str | None = None,
    ) -> Problem:
        """A problem at the line of the setting that `keys` lead to, or as near as there is."""
        while keys and keys not in self.lines:
            keys = keys[:-1]
        file = f"{self.folder.name}/{self.path.name if self.path else NAMES[0]}"
        return Problem(severity, message, remedy, file, self.lines.get(keys), population)


def read_settings(folder: Path) -> SettingsFile:
    paths = [folder / name for name in NAMES if (folder / name).is_file()]
    if not paths:
        return SettingsFile(folder)
    file = SettingsFile(folder, paths[0])
    if len(paths) > 1:
        raise InputError(file.problem(f"There is a {NAMES[1]} too.", "Keep one of them."))
    root = _compose(file, paths[0])
    given = None if root is None else _plain(file, root, ())
    file.settings = _validate(file, DatasetSettings, given or {}, ())
    for key, path in file.settings.side_files().items():
        if not (folder / path).is_file():
            remedy = "Give its path from the dataset's folder."
            raise InputError(file.problem(f"There is no file {path!r}.", remedy, key))
    if file.settings.analyses is not None:
        file.analyses = {
            name: _analysis(file, name, keys) for name, keys in file.settings.analyses.items()
        }
    return file


def _compose(file: SettingsFile, path: Path) -> yaml.Node | None:
    try:
        content = path.read_bytes()
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        try:
            text = content.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252")
        root: yaml.Node | None = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        file.lines[()] = error.problem_mark.line + 1 if error.problem_mark else 1
        remedy = "Indent with spaces, and put quotes round text that holds a colon."
        if "escape" in str(error.problem):
            remedy = "Write paths with / in place of \\."
        raise InputError(file.problem(f"This is not YAML: {error.problem}.", remedy)) from None
    except RecursionError:
        raise InputError(_too_deep(file, ())) from None
    except (OSError, UnicodeError, yaml.YAMLError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        problem = file.problem(f"It cannot be read: {reason}.", "Save it as UTF-8 text.")
        raise InputError(problem) from None
    return root


def _too_deep(file: SettingsFile, keys: Keys) -> Problem:
    message = f"Its lists and keys are nested more than {_MOST_LEVELS} deep."
    return file.problem(message, "Check its brackets, indents and aliases.", *keys)


def _plain(file: SettingsFile, node: yaml.Node, keys: Keys) -> Any:
    """Python values, with text left as text: YAML itself reads `NO` as false and `010` as 8."""
    file.lines.setdefault(keys, node.start_mark.line + 1)
    if len(keys) > _MOST_LEVELS:
        raise InputError(_too_deep(file, keys))
    if len(file.lines) > _MOST_VALUES:
        raise InputError(file.problem("It is too large.", "Check its aliases.", *keys))
    if isinstance(node, yaml.SequenceNode):
        return [_plain(file, item, (*keys, index)) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        return _mapping(file, node, keys)
    if node.tag.endswith(":null") and node.value != "NULL":
        return None
    is_whole = node.tag.endswith(":int") and re.fullmatch(r"0|-?[1-9]\d{0,17}", node.value)
    return int(node.value) if is_whole else node.value


def _mapping(file: SettingsFile, node: yaml.MappingNode, keys: Keys) -> dict[str, Any]:
    own: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for key_node, value_node in node.value:
        key = str(key_node.value)
        file.lines[(*keys, key)] = key_node.start_mark.line + 1
        if key in own:
            raise InputError(file.problem(f"{key!r} is given twice.", "Keep one.", *keys, key))
        value = _plain(file, value_node, (*keys, key))
        if key == "<<" and isinstance(value, dict):
            inherited = value
        else:
            own[key] = value
    return inherited | own


def _analysis(file: SettingsFile, name: str, given: dict[str, Any]) -> AnalysisSettings:
    method = str(given.get("method") or "")
    if method not in METHODS:
        message = f"{method!r} is not a method." if method else f"{name!r} has no `method`."
        raise InputError(
            file.problem(message, choices(method, METHODS), "analyses", name, "method")
        )
    return _validate(file, METHODS[method], given, ("analyses", name))


def _validate(file: SettingsFile, model: type[Model], given: Any, keys: Keys) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problems = {}
        for detail in error.errors():
            problem = _explain(file, model, detail, keys)
            # Pydantic objects once for each form that a setting may take.
            problems[problem.line, repr(detail["input"])] = problem
        raise InputError(*problems.values()) from None


def _explain(
    file: SettingsFile, model: type[BaseModel], detail: ErrorDetails, keys: Keys
) -> Problem:
    place = keys
    for key in detail["loc"]:
        if (*place, key) in file.lines:
            place = (*place, key)
    last = detail["loc"][-1] if detail["loc"] else ""
    if detail["type"] == "extra_forbidden":
        known = _keys_beside(model, detail["loc"][:-1])
        return file.problem(f"{last!r} is not a setting here.", choices(str(last), known), *place)
    if detail["type"] == "missing" and isinstance(last, str):
        return file.problem(f"`{last}` is missing.", "Add it.", *place)
    name = ".".join(str(key) for key in place if isinstance(key, str)) or "The file"
    remedy = {
        "missing": "Give both the first and the last, as [first, last]",
        "model_type": "Give lines of the form `key: value`",
        "dict_type": "Give indented lines of the form `key: value` below it",
    }.get(detail["type"], detail["msg"].removeprefix("Value error, ").replace("Input", "It", 1))
    return file.problem(
        f"{name} cannot be {detail['input']!r}.",
        f"{remedy[0].upper()}{remedy[1:].rstrip('.')}.",
        *place,
    )


def _keys_beside(model: type[BaseModel], location: Keys) -> list[str]:
    for key in location:
        if key in model.model_fields:
            model = next(_models_in(model.model_fields[str(key)].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
