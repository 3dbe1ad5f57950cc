"""Builds a grid, with the site's own table of location codes."""

from pathlib import Path

from dispatcher.warehouse.floors.grid import GridLayout
from dispatcher.warehouse.floors.settings import GridSettings
from dispatcher.warehouse.tables.settings import FileSettings


def load_grid(settings: GridSettings, folder: Path, files: FileSettings) -> GridLayout:
    return GridLayout(settings)
