"""The memory of episodes in which things go wrong, beside the engine's own. All times are in ticks."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import by_reference, record_type, spliced

SIMULATION = record_type(
    """now                        # the moment of the next decision
    agv_repair machine_repair     # the mean times that these take
    last_arrival                  # no job whose arrival is drawn comes later
    true_loaded true_work tardiness flow_time  # sums, set when the episode ends""",
    "first_open  # the first entry of the log that has not ended",
)
FACTORS = record_type("empty loaded work  # by stop: true time ÷ planned time")
ARRIVAL = record_type(
    """known_at release  # when a job becomes known, and when it may begin
    true_ready          # when its last entry in the log ends, with its wait""",
    "last withdrawn    # its last entry in the log, and whether a breakdown has taken its moves back",
)
RESOURCE = record_type("", "last next_outage  # its last entry in the log, and its first outage that has not begun")
# Beside each entry of the log.
PROGRESS = record_type(
    """empty loaded changeover     # planned times
    reach                          # when the AGV truly comes to the job
    depart_after start_after       # the moments before which the trip and the work were not yet decided
    pickup_after                   # the first pick-up that its place allows
    expected_arrive expected_end   # as far as can be known now""",
    """before_job before_agv before_machine  # the entries that it waits for
    abandoned                      # it is an empty run whose trip was withdrawn""",
)


class DynamicTables(NamedTuple):
    """By lane, or for one lane. The resources are the AGVs, then the stations."""

    scenario: Any
    seeds: Any
    simulation: Any
    factors: np.ndarray
    outages: np.ndarray  # by resource
    jobs: np.ndarray
    resources: np.ndarray
    progress: np.ndarray


@spliced
def dynamic_rows(d: DynamicTables, lane: int) -> DynamicTables:
    rows = DynamicTables(
        d.scenario[0],
        d.seeds[lane],
        d.simulation[lane],
        d.factors[lane],
        d.outages[lane],
        d.jobs[lane],
        d.resources[lane],
        d.progress[lane],
    )
    return by_reference(rows)
