"""When a trip and an operation happen. Each thing that can delay them has a module, and ``placing`` joins them."""

# ruff: noqa: F401
from .changeovers import CHANGEOVER, changeover_table, changeover_time
from .outages import OUTAGE, expected_end, outages_of, paused, span
from .placing import place_operation, place_trip, set_up
