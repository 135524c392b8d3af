"""The native vector environment of the booked ids, for shops of any mix of sizes."""

from typing import Any

from gymnasium.vector import AutoresetMode

from ..problem.errors import whole
from ..problem.scenario import Scenario, get_scenario
from ..rules import RuleSet, get_rules
from .booked import BookedCore
from .lanes import LanesEnv


class JobShopAGVVectorEnv(LanesEnv):
    """Many episodes of one of the single environments, which behave as under Gymnasium's ``SyncVectorEnv``.

    ## Description

    ``gym.make_vec`` gives this for every id. After ``reset(seed=s)``, lane i plays as a single environment seeded
    ``s + i``. ``envs[i]`` is that lane as a single environment.

    ## Action Space

    ``MultiDiscrete``: an action of the single environment for each lane.

    ## Observation Space

    A row for each lane.

    ## Rewards

    Those of the single environment, by lane.

    ## Termination

    Lane by lane; ``autoreset_mode`` says what follows.

    ## Registered Configurations

    - ``JobShopAGV-v0``, ``JobShopAGVDirect-v0``, ``JobShopAGVDynamic-v0`` and ``JobShopAGVDynamicDirect-v0``

    Parameters
    ----------
    num_envs
        The number of lanes.
    instance, **options
        As the single environments take them.
    rules
        A rule set or its name; ``None`` for direct actions.
    scenario
        Makes the shops dynamic.
    autoreset_mode
        Whether a finished lane is reset by the next step, within its last, or only by ``reset``.
    max_episode_steps
        Truncates an episode after that many steps.
    disable_env_checker
        Taken for the sake of ``gym.make``; there is no checker here.
    """

    core: BookedCore

    def __init__(
        self,
        num_envs: int = 1,
        instance: Any = "EX11",
        rules: RuleSet | str | None = "paper",
        scenario: Scenario | str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        *,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,
        **options: Any,
    ) -> None:
        core = BookedCore(
            whole(num_envs, "num_envs", least=1),
            instance,
            None if rules is None else get_rules(rules),
            scenario=None if scenario is None else get_scenario(scenario),
            **options,
        )
        super().__init__(core, autoreset_mode, max_episode_steps)


def direct_vector_env(num_envs: int = 1, **options: Any) -> JobShopAGVVectorEnv:
    return JobShopAGVVectorEnv(num_envs, rules=None, **options)


def dynamic_vector_env(num_envs: int = 1, scenario: Scenario | str = "mixed", **options: Any) -> JobShopAGVVectorEnv:
    return JobShopAGVVectorEnv(num_envs, scenario=get_scenario(scenario), **options)


def dynamic_direct_vector_env(num_envs: int = 1, **options: Any) -> JobShopAGVVectorEnv:
    return dynamic_vector_env(num_envs, rules=None, **options)
