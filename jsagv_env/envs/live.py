"""The live environments. docs/live.md describes them in full."""

from typing import Any

from gymnasium.vector import AutoresetMode

from ..live.rules import LiveRules
from ..problem.errors import whole
from .lane import LaneEnv
from .lanes import LanesEnv
from .live_core import LiveCore

MAX_CANDIDATES = 32


class JobShopAGVLiveEnv(LaneEnv):
    """Choose the rules by which a live shop's idle machines and AGVs pick from what is waiting.

    ## Description

    Jobs arrive, and nothing is booked ahead. The clock runs until there is a choice with several candidates.

    ## Action Space

    ``Discrete``: one of the ``rules``, named in ``action_names``. It makes all choices of this moment, or of the next
    ``hold`` units of time. Every action is legal.

    ## Observation Space

    A float32 vector within ±2: the shop's state with the kind of choice, then for each action the candidate that it
    would pick first. ``layout`` names the fields.

    ## Rewards

    Minus the growth of the objective since the last step, divided by ``reward_scale``.

    ## Termination

    A shop terminates when every job is finished. A stream is truncated when its measured jobs are, or when the run
    is unstable. The last info has the measures of ``jsagv.simulate``.

    ## Registered Configurations

    - ``JobShopAGVLive-v0``

    Parameters
    ----------
    instance
        A ``Stream``, a name in ``STREAMS``, or shops as ``JobShopAGVEnv`` takes them; a list of those, from which each
        reset draws one; or a callable from a NumPy generator to a stream or a shop.
    rules
        A list of ``LiveRules`` or of their names. "live" stands for all named pairs.
    **options
        ``scenario`` adds noise and breakdowns. ``objective`` is "flow_time", "tardiness", or for a shop "makespan".
        ``hold`` is as above, and ``hold_paces`` gives it in the shop's mean time for a trip and its operation.
        ``charge_below`` and ``plan`` go to all the rules. ``reward``, ``render_mode`` and
        ``observation="state"`` are as in ``JobShopAGVEnv``. Any other goes to the stream or to ``load_instance``.
    """

    def __init__(self, instance: Any = "live-agv", rules: Any = "live", **options: Any) -> None:
        super().__init__(LiveCore(1, instance, rules, None, **options))


class JobShopAGVLiveDirectEnv(LaneEnv):
    """Make each choice of a live shop: a job's machine, an AGV's job, or a machine's next job.

    ## Description

    The shop of ``JobShopAGVLiveEnv``. Each step is one choice that has several candidates.

    ## Action Space

    ``Discrete``: a candidate. They stand in the order of the ``rules``, so action 0 does what those would do.
    ``action_masks()`` tells the legal ones. An illegal one falls to action 0, and sets ``info["illegal_action"]``.

    ## Observation Space

    The shop's state with the kind of choice, then a row for each candidate. The row of an illegal action is all zero.

    ## Rewards

    As in ``JobShopAGVLiveEnv``.

    ## Termination

    As in ``JobShopAGVLiveEnv``.

    ## Registered Configurations

    - ``JobShopAGVLiveDirect-v0``

    Parameters
    ----------
    instance, **options
        As in ``JobShopAGVLiveEnv``.
    max_candidates
        Of more than so many, the best by the ``rules`` are shown.
    rules
        One ``LiveRules``, or its name. With "PULL" as its routing, machines take jobs that are not routed.
    """

    def __init__(
        self,
        instance: Any = "live-agv",
        max_candidates: int = MAX_CANDIDATES,
        rules: LiveRules | str = "FIFO+STT",
        **options: Any,
    ) -> None:
        super().__init__(LiveCore(1, instance, rules, max_candidates, **options))


def live_vector_env(
    num_envs: int = 1,
    instance: Any = "live-agv",
    rules: Any = "live",
    max_candidates: int | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    *,
    max_episode_steps: int | None = None,
    disable_env_checker: bool | None = None,
    **options: Any,
) -> LanesEnv:
    core = LiveCore(whole(num_envs, "num_envs", least=1), instance, rules, max_candidates, **options)
    return LanesEnv(core, autoreset_mode, max_episode_steps)


def live_direct_vector_env(
    num_envs: int = 1, rules: Any = "FIFO+STT", max_candidates: int = MAX_CANDIDATES, **options: Any
) -> LanesEnv:
    return live_vector_env(num_envs, rules=rules, max_candidates=max_candidates, **options)
