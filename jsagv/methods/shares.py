"""How the methods that plan ahead divide their time. ``benchmarks/ablation.py`` measures what each part earns."""

from typing import NamedTuple


class Shares(NamedTuple):
    """Each is a share of the time that is left when the part begins. With 0, the part is left out."""

    rules: float = 0.05  # they give only a first schedule, which the search soon beats
    agent: float = 0.5  # at most; one pass is a far better start than any rule for a sum or with buffers
    before_proof: float = 0.3  # at most; a solver closes the gap sooner from a good schedule
    proof: float = 0.7  # most proofs that come at all come early, and the search then gets the rest
    relaxed_proof: float = 0.35  # with batteries or traffic the model gives only a bound
    small_beam: float = 0.9  # on a small shop the beam has a thread of its own, so it costs the search little
    beam_trial: float = 0.1  # enough to see whether the beam keeps up with the search on a larger shop
    wider_beam: float = 0.6  # if it does, since it gains more from more time
    polish: float = 0.6  # a cool annealing keeps what the beam has found, where a hot one would forget it
    beam_with_limits: float = 0.3  # there the search is slow to start, but it wins in the end
    flows: float = 0.1  # their bound is mostly reached at the solver's root
    lags: float = 0.1  # they give only a bound, so they come last


SHARES = Shares()
