"""Reads a site file, and reports all of its problems at once."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from dispatcher.warehouse.dispatch_settings import DispatchSettings
from dispatcher.warehouse.errors import InputError, did_you_mean
from dispatcher.warehouse.floors.grid_file import load_grid
from dispatcher.warehouse.floors.settings import KINDS, GraphSettings, GridSettings, LayoutSettings
from dispatcher.warehouse.layout import Layout
from dispatcher.warehouse.site import Site
from dispatcher.warehouse.site_settings import VERSION, SiteSettings, own_headers, time_zone
from dispatcher.warehouse.tables.settings import FileSettings, Spelling
from dispatcher.warehouse.tables.text import decode, read_bytes
from dispatcher.warehouse.validation import validated, with_environment
from estimators.settings import SkillSettings

Part = TypeVar("Part")


def load_site(path: str | Path) -> Site:
    """Read a site file and the files that it names. Raises `InputError`."""
    path = Path(path)
    try:
        config = tomllib.loads(decode(read_bytes(path), path).replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    return site_from_dict(config, path.parent, source=str(path))


def site_from_dict(config: Mapping[str, Any], folder: Path | None = None, *, source: str = "site") -> Site:
    """The site that the keys of a site file describe. Their paths are relative to `folder`."""
    version = config.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{source}: is of version {version}, newer than {VERSION}; upgrade pick-dispatcher")
    problems: list[str] = []

    def attempt(read: Callable[..., Part], *arguments: Any, prefix: str = f"{source}: ") -> Part | None:
        try:
            return read(*arguments)
        except InputError as error:
            problems.extend(prefix + problem for problem in error.problems)
            return None

    top = attempt(validated, SiteSettings, config)
    zone = attempt(time_zone, config.get("timezone", "UTC"))
    dispatch = attempt(with_environment, DispatchSettings, config.get("dispatch", {}), "dispatch")
    skills = attempt(with_environment, SkillSettings, config.get("skills", {}), "skills")
    spelling = attempt(with_environment, Spelling, config.get("files", {}), "files")
    files = FileSettings(spelling or Spelling(), attempt(own_headers, config.get("columns", {})) or {})
    floor = attempt(_layout_settings, config.get("layout"))
    layout = attempt(_load_layout, floor, folder or Path(), files, prefix="") if floor else None
    if problems or not (top and zone and dispatch and skills and layout):
        raise InputError(*dict.fromkeys(problems))
    trucks = {name: truck.truck_type(name) for name, truck in top.trucks.items()}
    return Site(top.id, layout, trucks, zone, top.sequenced, dispatch, skills, files)


def _layout_settings(table: object) -> LayoutSettings:
    if not isinstance(table, Mapping):
        raise InputError("layout: is missing" if table is None else "layout: should be a table")
    kind = str(table.get("kind", ""))
    if kind not in KINDS:
        raise InputError(f'layout.kind: should be "grid", "graph" or "matrix"{did_you_mean(kind, KINDS)}')
    settings: LayoutSettings = validated(KINDS[kind], table, "layout")
    if contradictions := list(settings.contradictions()):
        raise InputError(*contradictions)
    return settings


def _load_layout(settings: LayoutSettings, folder: Path, files: FileSettings) -> Layout:
    if isinstance(settings, GridSettings):
        return load_grid(settings, folder, files)
    if isinstance(settings, GraphSettings):
        # Only graphs need SciPy, which is slow to import.
        from dispatcher.warehouse.floors.graph_file import load_graph

        return load_graph(settings, folder, files)
    from dispatcher.warehouse.floors.matrix_file import load_matrix

    return load_matrix(settings, folder, files)
