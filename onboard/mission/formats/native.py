"""covey's own mission file: TOML, or JSON with the same keys."""

from pathlib import Path

import tomli_w

from onboard.mission.caps import MAX_DRONES, MAX_TASKS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.formats.documents import Document, validate
from onboard.mission.model import Mission
from onboard.mission.wording import quoted

VERSION = 1


def read(document: Document, folder: Path, tasks_before: int = 0) -> Mission:
    """A map's path is taken from `folder`. Tasks without an id are numbered on from `tasks_before`."""
    _check_version(document.get("version"))
    for key, field in Mission.model_fields.items():
        if field.exclude and key in document:
            raise ContentError("", f"unknown key {quoted(key)}", "Remove it")
    for key, cap in (("tasks", MAX_TASKS), ("slots", MAX_DRONES), ("drones", MAX_DRONES)):
        if isinstance(document.get(key), list):
            check_count(len(document[key]), cap, key)
    mission = validate(Mission, _spelt_out(document, tasks_before))
    if mission.map is None:
        return mission
    placed = mission.map.model_copy(update={"file": (folder / mission.map.file).absolute()})
    return mission.model_copy(update={"map": placed})


def dump_toml(mission: Mission) -> str:
    """Text that reads back to an equal mission."""
    document = mission.model_dump(mode="json", exclude_defaults=True)
    if mission.origin and mission.origin[2] is None:
        document["origin"] = list(mission.origin[:2])
    for task in [*document.get("tasks", ()), *_added_tasks(document)]:
        for action in [*task.get("on_entry", ()), *task.get("on_exit", ())]:
            action["params"] = [float("nan") if p is None else p for p in action.get("params", ())]
    return tomli_w.dumps(document)


def _check_version(version: object) -> None:
    if version is None:
        raise ContentError(
            "", "the key 'version' is missing", f"Start a mission file with version = {VERSION}"
        )
    if type(version) is int and version > VERSION:
        cause = f"the file is of version {quoted(version)}, newer than the {VERSION} that this covey reads"
        raise ContentError("version", cause, "Upgrade covey")
    if type(version) is not int or version != VERSION:
        raise ContentError("version", f"{quoted(version)} is not a version", f"Write version = {VERSION}")


def _spelt_out(document: Document, tasks_before: int) -> Document:
    """Expand the short forms that a file may use. What has the wrong type is left for validation to name."""
    if isinstance(document.get("map"), str):
        document["map"] = {"file": document["map"]}
    if isinstance(document.get("origin"), list) and len(document["origin"]) == 2:
        document["origin"].append(None)
    tasks = [*_tables(document.get("tasks")), *_added_tasks(document)]
    for position, task in enumerate(tasks, tasks_before + 1):
        task["id"] = _id_as_text(task.get("id", position))
        for action in [*_tables(task.get("on_entry")), *_tables(task.get("on_exit"))]:
            if isinstance(action.get("params"), list):
                action["params"] = [p if p == p else None for p in action["params"]]  # TOML has no null.
    for event in _events(document):
        if "cancel_task" in event:
            event["cancel_task"] = _id_as_text(event["cancel_task"])
    return document


def _id_as_text(value: object) -> object:
    return quoted(value) if type(value) is int else value


def _tables(value: object) -> list[Document]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _events(document: Document) -> list[Document]:
    simulation = document.get("simulation")
    return _tables(simulation.get("events")) if isinstance(simulation, dict) else []


def _added_tasks(document: Document) -> list[Document]:
    return _tables([event.get("add_task") for event in _events(document)])
