"""The network of ``network.py`` as a Stable-Baselines3 policy, and a rollout buffer that suits it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.policies import ActorCriticPolicy
from torch import Tensor, nn

from jsagv_env.envs.observations import ObservationLayout

from ..network import Candidates, candidates, layer_shapes, seen_inputs

_ROW_MULTIPLE = 512
_WARM_UPDATES = 10  # Adam's first steps are as long for noise as for signal, which would spoil a trained agent
_LONGEST_GRADIENT = 0.5
_LEAST_SPREAD = 0.05  # of the median lane's advantages
NEVER = -1e9  # a score whose probability is 0, and that keeps products finite


def _padded(batch: Candidates) -> Candidates:
    """With one more observation, which fills up the rows: torch builds and keeps a kernel for each shape it meets."""
    extra = _ROW_MULTIPLE - len(batch.rows) % _ROW_MULTIPLE
    filler = (
        np.zeros_like(batch.shops[:1]),
        batch.rows[:1].repeat(extra, 0),
        np.full(extra, len(batch.shops)),
        np.zeros(extra, int),
    )
    return Candidates(*map(np.concatenate, zip(batch, filler, strict=True)))


def entropy(log_probabilities: Tensor) -> Tensor:
    return -(log_probabilities.softmax(1) * log_probabilities).sum(1)


def _sums(rows: Tensor, firsts: Tensor) -> Tensor:
    return nn.functional.embedding_bag(torch.arange(len(rows)), rows, firsts, mode="sum")


class _Pool(torch.autograd.Function):
    """Sums each observation's rows. torch's own gradients for this and ``_Spread`` assume no order, and are slow."""

    @staticmethod
    def forward(context: Any, rows: Tensor, owner: Tensor, firsts: Tensor) -> Tensor:
        context.owner = owner
        return _sums(rows, firsts)

    @staticmethod
    def backward(context: Any, gradient: Any) -> Any:
        return gradient.contiguous().index_select(0, context.owner), None, None


class _Spread(torch.autograd.Function):
    """Copies each observation's values to its rows."""

    @staticmethod
    def forward(context: Any, values: Tensor, owner: Tensor, firsts: Tensor) -> Tensor:
        context.firsts = firsts
        return values.index_select(0, owner)

    @staticmethod
    def backward(context: Any, gradient: Any) -> Any:
        return _sums(gradient, context.firsts), None, None


class ScorerPolicy(ActorCriticPolicy):
    """Actions that make the same move count as one, and illegal ones are never chosen."""

    def __init__(
        self, *arguments: Any, layout: ObservationLayout, width: int, low_precision: bool, **keywords: Any
    ) -> None:
        self.layout, self.width, self.low_precision = layout, width, low_precision
        super().__init__(*arguments, **keywords)

    def _build(self, lr_schedule: Any) -> None:
        shapes = layer_shapes(self.layout.dynamic, self.width, self.layout.wide, self.layout.plant)
        self.layers = nn.ModuleDict({name: nn.Linear(inputs, outputs) for name, (outputs, inputs) in shapes.items()})
        for name, layer in self.layers.items():
            self.init_weights(layer, gain={"score": 0.01, "attention": 0.1, "value": 0.5}.get(name, 1.2))
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), eps=1e-6, fused=True)

    def hide(self, fields: Sequence[str]) -> None:
        """Their weights become 0, and get no gradient. So the stored agent is blind to them too."""
        for name, seen in seen_inputs(self.layout, self.width, fields).items() if fields else ():
            weight: Any = self.layers[name].weight
            weight.data *= torch.tensor(seen)
            weight.register_hook(torch.tensor(seen).mul)

    def judge(self, observations: Any) -> tuple[Tensor, Tensor]:
        """The log-probability of every action, and the values."""
        batch = observations
        if not isinstance(batch, Candidates):
            batch = candidates(observations.numpy(), self.layout.dynamic, self.layout.wide, plant=self.layout.plant)
        shops, rows, owner, action = map(torch.as_tensor, _padded(batch))
        layers, size = self.layers, (len(shops), int(self.action_space.n))  # type: ignore[attr-defined]
        cell = owner * size[1] + action

        def table(scores: Tensor) -> Tensor:
            return torch.full((size[0] * size[1],), NEVER).index_copy(0, cell, scores[:, 0].float()).view(size)

        def pool(values: Tensor) -> Tensor:
            return _Pool.apply(values, owner, firsts)

        counts = torch.bincount(owner, minlength=len(shops))
        firsts = counts.cumsum(0) - counts

        def spread(values: Tensor) -> Tensor:
            return _Spread.apply(values, owner, firsts)

        with torch.autocast("cpu", torch.bfloat16, enabled=self.low_precision):
            moves = layers["move"](layers["row"](rows).add_(spread(layers["shop"](shops))).relu_()).relu_()
            attention = table(layers["attention"](moves)).softmax(1).view(-1, 1)[cell].to(moves.dtype)
            pooled = [pool(moves) / counts[:, None], pool(moves * attention), shops.to(moves.dtype)]
            context = layers["context"](torch.cat(pooled, 1)).relu_()
            scores = layers["score"](layers["compare"](moves).add_(spread(layers["advice"](context))).relu_())
            critic = layers["critic"](context).relu_()
        return table(scores)[:-1].log_softmax(1), layers["value"](critic[:-1].float())

    def forward(self, obs: Tensor, deterministic: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        log_probabilities, values = self.judge(obs)
        if deterministic:
            actions = log_probabilities.argmax(1, keepdim=True)
        else:
            # One draw for each observation; the first sum that passes it belongs to a possible action.
            sums = log_probabilities.exp().cumsum(1)
            actions = torch.searchsorted(sums, 0.999999 * torch.rand(len(sums), 1) * sums[:, -1:], right=True)
        return actions[:, 0], values, log_probabilities.gather(1, actions)[:, 0]

    def evaluate_actions(self, obs: Any, actions: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        log_probabilities, values = self.judge(obs)
        return values, log_probabilities.gather(1, actions[:, None])[:, 0], entropy(log_probabilities)

    def predict_values(self, obs: Any) -> Tensor:
        return self.judge(obs)[1]

    def _predict(self, observation: Any, deterministic: bool = False) -> Tensor:
        return self(observation, deterministic)[0]

    def descend(self, loss: Tensor, rate: float, update: int) -> None:
        """One step of the optimiser, for the ways of learning other than PPO."""
        for group in self.optimizer.param_groups:
            group["lr"] = rate * min(1, (update + 1) / _WARM_UPDATES)
        self.optimizer.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.parameters(), _LONGEST_GRADIENT)
        self.optimizer.step()

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: tensor.numpy().copy() for name, tensor in self.layers.state_dict().items()}

    def load_arrays(self, arrays: Any) -> None:
        self.layers.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})


class CandidateBuffer(RolloutBuffer):
    """Keeps only the distinct rows, which are a small part of an observation. The base class keeps their number."""

    def __init__(
        self, size: int, observation_space: Any, action_space: Any, *, layout: ObservationLayout, **keywords: Any
    ) -> None:
        self.layout = layout
        super().__init__(size, spaces.Box(0, 2**62, (1,), np.int64), action_space, **keywords)

    def reset(self) -> None:
        super().reset()
        self._parts: list[Candidates] = []

    def add(self, obs: np.ndarray, *arguments: Any, **keywords: Any) -> None:
        first = self.pos * self.n_envs
        part = candidates(obs, self.layout.dynamic, self.layout.wide, plant=self.layout.plant)
        self._parts.append(part._replace(shops=part.shops.copy(), owner=part.owner + first))
        super().add(np.arange(first, first + self.n_envs)[:, None], *arguments, **keywords)
        if self.full:
            self._all = Candidates(*map(np.concatenate, zip(*self._parts, strict=True)))
            self._counts = np.bincount(self._all.owner)
            self._firsts = self._counts.cumsum() - self._counts

    def compute_returns_and_advantage(self, *arguments: Any, **keywords: Any) -> None:
        """With the plant fields all lanes count alike, since a move means less in a week than in a small shop."""
        super().compute_returns_and_advantage(*arguments, **keywords)
        if self.layout.plant:
            spreads = np.sqrt(np.mean(self.advantages**2, axis=0))
            self.advantages = self.advantages / (spreads + _LEAST_SPREAD * np.median(spreads) + 1e-12)

    def _get_samples(self, batch_inds: np.ndarray, env: Any = None) -> Any:
        chosen = self.observations[batch_inds, 0]
        counts = self._counts[chosen]
        owner = np.repeat(np.arange(len(chosen)), counts)
        rows = np.arange(len(owner)) + (self._firsts[chosen] - counts.cumsum() + counts)[owner]
        batch = Candidates(self._all.shops[chosen], self._all.rows.take(rows, axis=0), owner, self._all.action[rows])
        return super()._get_samples(batch_inds, env)._replace(observations=batch)  # type: ignore[arg-type]
