"""The single environments. docs/environments.md describes them in full."""

from typing import Any

from ..problem.scenario import Scenario, get_scenario
from ..rules import RuleSet, get_rules
from .booked import BookedCore
from .lane import LaneEnv


class JobShopAGVEnv(LaneEnv):
    """Schedule a job shop and its AGVs by choosing among dispatching rules.

    ## Description

    Each step carries one job to its next station, and appends its work there.

    ## Action Space

    ``Discrete``: a pair of rules, named in ``action_names``. One gives each job an AGV, the other picks the job.
    A rule set may add a third, which gives each job a machine. Every action is legal.

    ## Observation Space

    A float32 vector within ±2: the shop's state, then a row for what each action would do now. ``layout`` names
    the fields. Machine rules add the wide ones.

    ## Rewards

    They sum to -makespan / ``reward_scale``. Each step pays the change in a forecast of the makespan.

    ## Termination

    When every trip is scheduled. The last info has the makespan and the metrics. No episode is truncated.

    ## Registered Configurations

    - ``JobShopAGV-v0``

    Parameters
    ----------
    instance
        A name, a path or an ``Instance``; a suite, a folder or a list, from which each reset draws one; or a
        preset, or a callable from a NumPy generator to an ``Instance``.
    rules
        A name in ``RULE_SETS``, or a ``RuleSet``.
    **options
        ``reward="sparse"`` pays all at the end. ``render_mode`` is "ansi" or "rgb_array". ``repeats`` plays each
        generated shop that many times. ``observation="graph"`` gives a dict of nodes and edges, whose room is set by
        ``max_jobs``, ``max_operations``, ``max_options``, ``max_machines`` and ``max_agvs``.
        ``observation="state"`` gives what ``state()`` does, with ``max_route`` in the place of ``max_operations``.
        ``plant_fields=True`` adds fields for urgency, runs of one family and the floor's limits.
        Any other, such as ``agvs``, goes to ``load_instance`` with each shop.
    """

    def __init__(self, instance: Any = "EX11", rules: RuleSet | str = "paper", **options: Any) -> None:
        super().__init__(BookedCore(1, instance, get_rules(rules), scenario=None, **options))


class JobShopAGVDirectEnv(LaneEnv):
    """Schedule a job shop and its AGVs by naming each move.

    ## Description

    The step of ``JobShopAGVEnv``, with no rule between the agent and the shop.

    ## Action Space

    ``Discrete``: ``(job * max_options + option) * max_agvs + agv``. An option that stays on its machine takes AGV 0.
    ``info["action_mask"]`` and ``action_masks()`` tell the legal ones. An illegal one falls to the next unfinished
    job, and to its option and AGV modulo their numbers, and sets ``info["illegal_action"]``.

    ## Observation Space

    As in ``JobShopAGVEnv``. The row of an illegal action is all zero. ``max_options`` above 1 adds the wide fields.

    ## Rewards

    As in ``JobShopAGVEnv``.

    ## Termination

    As in ``JobShopAGVEnv``.

    ## Registered Configurations

    - ``JobShopAGVDirect-v0``

    Parameters
    ----------
    instance
        As in ``JobShopAGVEnv``.
    **options
        Those of ``JobShopAGVEnv``, and ``max_jobs``, ``max_options`` and ``max_agvs``, which by default fit the given
        shops. With ``max_options=1``, EET chooses the machine. With ``shortlist=True``, an action is one of the
        20 most promising moves, whatever the shop's size.
    """

    def __init__(self, instance: Any = "EX11", **options: Any) -> None:
        super().__init__(BookedCore(1, instance, None, scenario=None, **options))


class JobShopAGVDynamicEnv(LaneEnv):
    """Dispatch in a shop where times vary, AGVs and machines fail, and jobs arrive.

    ## Description

    After each step the clock runs until a working AGV has nothing to do. Rules see estimates, never the future.

    ## Action Space

    ``Discrete``: a pair of rules, as in ``JobShopAGVEnv``.

    ## Observation Space

    That of ``JobShopAGVEnv``, with fields for due dates and breakdowns.

    ## Rewards

    They sum to -objective / ``reward_scale``.

    ## Termination

    When every job is done. The last info also has the tardiness and the flow time.

    ## Registered Configurations

    - ``JobShopAGVDynamic-v0``

    Parameters
    ----------
    instance, rules, **options
        As in ``JobShopAGVEnv``.
    scenario
        What goes wrong: a name in ``SCENARIOS``, or a ``Scenario``.
    objective
        "makespan", "tardiness" or "flow_time".
    """

    def __init__(
        self,
        instance: Any = "EX11",
        rules: RuleSet | str = "paper",
        scenario: Scenario | str = "mixed",
        objective: str = "makespan",
        **options: Any,
    ) -> None:
        super().__init__(
            BookedCore(1, instance, get_rules(rules), scenario=get_scenario(scenario), objective=objective, **options)
        )


class JobShopAGVDynamicDirectEnv(LaneEnv):
    """Name each move in a shop where times vary, AGVs and machines fail, and jobs arrive.

    ## Description

    The shop and the clock of ``JobShopAGVDynamicEnv``, with no rule between the agent and the shop.

    ## Action Space

    As in ``JobShopAGVDirectEnv``. A job that has not arrived is illegal.

    ## Observation Space

    That of ``JobShopAGVDirectEnv``, always with the wide fields and with those for due dates and breakdowns.

    ## Rewards

    As in ``JobShopAGVDynamicEnv``.

    ## Termination

    As in ``JobShopAGVDynamicEnv``.

    ## Registered Configurations

    - ``JobShopAGVDynamicDirect-v0``

    Parameters
    ----------
    instance, **options
        As in ``JobShopAGVDirectEnv``.
    scenario, objective
        As in ``JobShopAGVDynamicEnv``.
    """

    def __init__(
        self, instance: Any = "EX11", scenario: Scenario | str = "mixed", objective: str = "makespan", **options: Any
    ) -> None:
        super().__init__(BookedCore(1, instance, None, scenario=get_scenario(scenario), objective=objective, **options))
