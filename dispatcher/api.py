"""The public Python API. Every other name in the three packages may change between releases."""

from dispatcher.planning.plan import WavePlan, plan
from dispatcher.warehouse.errors import InputError
from dispatcher.warehouse.history_file import read_history
from dispatcher.warehouse.orders_file import read_orders
from dispatcher.warehouse.pickers_file import read_pickers
from dispatcher.warehouse.site_file import load_site

__all__ = ["InputError", "WavePlan", "load_site", "plan", "read_history", "read_orders", "read_pickers"]
