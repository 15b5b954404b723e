"""JSON and TOML as plain values, and those values as typed models, with errors in the user's terms."""

import json
import typing
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

import tomli
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from onboard.mission.caps import MAX_NESTING
from onboard.mission.errors import ContentError
from onboard.mission.wording import quoted

Document = dict[str, Any]
Location = Sequence[str | int]
AnyModel = TypeVar("AnyModel", bound=BaseModel)

TOO_DEEP = ("", f"it is nested deeper than the limit of {MAX_NESTING} levels", "Flatten it")
EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "list_type": "a list",
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
    "path_type": "a path in quotes",
}


def parse_json(text: str) -> Document:
    try:
        document = json.loads(text, object_pairs_hook=_table)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        fix = "Correct it there, or save the file again if it was cut short"
        raise ContentError(place, f"this is not valid JSON ({error.msg})", fix) from None
    except RecursionError:
        raise ContentError(*TOO_DEEP) from None
    except ValueError:
        raise ContentError("", "a number has thousands of digits", "Correct it") from None
    if not isinstance(document, dict):
        raise ContentError("", "the JSON is not an object of keys", "Give a mission, a plan or GeoJSON")
    return _shallow(document)


def parse_toml(text: str) -> Document:
    try:
        return _shallow(tomli.loads(text))
    except ValueError as error:
        raise ContentError("", f"this is not valid TOML: {error}", "Correct it there") from None
    except RecursionError:
        raise ContentError(*TOO_DEEP) from None


def _table(pairs: list[tuple[str, Any]]) -> Document:
    table = dict(pairs)
    if len(table) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise ContentError("", f"the key {quoted(key)} appears twice in one object", "Keep one of them")
    return table


def _shallow(document: Document) -> Document:
    level: list[Any] = [document]
    for _ in range(MAX_NESTING):
        children = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for values in children for child in values if isinstance(child, dict | list)]
    if level:
        raise ContentError(*TOO_DEEP)
    return document


def validate(model: type[AnyModel], document: object, within: Location = ()) -> AnyModel:
    """Strictly: neither a boolean nor text passes for a number. `within` says where the document sits."""
    try:
        # Only for JSON does strict validation take a list for a tuple, and a table for a model.
        return model.model_validate_json(json.dumps(document, default=str), strict=True)
    except ValidationError as error:
        details = error.errors(include_url=False)
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        first = next((detail for detail in details if detail["type"] == "extra_forbidden"), details[0])
        location, cause, fix = _explain(model, first)
        raise ContentError(spell([*within, *location]), cause, fix) from None
    except ValueError:
        raise ContentError(spell(within), "a number has thousands of digits", "Correct it") from None


def spell(location: Location) -> str:
    """Such as `tasks #2, at`. Positions in lists count from 1, as task ids do."""
    parts = (f" #{part + 1}" if isinstance(part, int) else f", {part}" for part in location)
    return "".join(parts).lstrip(", ")


def _explain(model: type[BaseModel], error: ErrorDetails) -> tuple[Location, str, str]:
    kind, location, given = error["type"], error["loc"], quoted(error["input"])
    if kind == "extra_forbidden":
        return location[:-1], f"unknown key {quoted(location[-1])}", _suggestion(model, location)
    if kind == "missing" and isinstance(location[-1], int):
        return location[:-1], f"{given} has too few values", "Add what is missing"
    if kind == "missing":
        return location[:-1], f"the key {location[-1]!r} is missing", "Add it"
    if kind == "too_long":
        return location, f"{given} has too many values", f"Give at most {error['ctx']['max_length']}"
    if kind == "too_short":
        return location, f"{given} has too few values", f"Give at least {error['ctx']['min_length']}"
    if kind == "value_error":
        cause, _, fix = str(error["ctx"]["error"]).partition(". ")
        return location, cause, fix
    if kind in EXPECTED:
        return location, f"{given} is not {EXPECTED[kind]}", f"Write {EXPECTED[kind]}"
    return location, f"{given} is not allowed", error["msg"].replace("Input should", "It must")


def _suggestion(model: type[BaseModel], location: Location) -> str:
    table = model
    for key in location[:-1]:
        if isinstance(key, str):
            table = _model_in(table.model_fields[key].annotation) or table
    key = str(location[-1]).lower()
    known = [name for name, field in table.model_fields.items() if not field.exclude]
    for name, field in table.model_fields.items():
        inner = _model_in(field.annotation)
        if inner and key in inner.model_fields and not get_close_matches(key, known, cutoff=0.8):
            return f"Did you mean to put it under {name!r}? Move it there"
    if near := get_close_matches(key, known, n=1):
        return f"Did you mean {near[0]!r}? Rename it"
    return f"The keys here are {', '.join(known)}"


def _model_in(annotation: object) -> type[BaseModel] | None:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)
