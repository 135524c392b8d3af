"""Which move each action stands for."""

import numpy as np

from ..compiled import call_address, index, inline, int64, kernel, record_type, row
from .limits.tables import is_closed
from .moves import earliest_ending, move_of
from .rule_kernels import RuleTables, rule_tables
from .shortlist import list_candidates, note_twins
from .tables import ILLEGAL, NONE, Episode, Tables, episode_of, in_time_units

MOVE = record_type("empty changeover pickup arrive start end", "job option machine agv", "i8")


@inline
def move_by_rules(e: Episode, tables: RuleTables, action: int) -> tuple[int, int]:
    """The offer and the AGV of one action."""
    space = e.space
    pair, machine_rule = index(action) // index(space.machine_rules), index(action) % index(space.machine_rules)
    sequencing, agv_rule = pair // index(space.agv_rules), pair % index(space.agv_rules)
    call_address(e.rules[index(space.sequencing_rules + agv_rule)], tables)
    if e.shop.choice:
        call_address(e.rules[index(space.sequencing_rules + space.agv_rules + machine_rule)], tables)
    offer = call_address(e.rules[sequencing], tables)
    return offer, row(e.assigned, offer).agv


@inline
def list_rule_moves(e: Episode) -> None:
    """Note the move of every action."""
    sequencing_rules, agv_rules, machine_rules = e.space.sequencing_rules, e.space.agv_rules, e.space.machine_rules
    tables = rule_tables(e)
    for agv_rule in range(agv_rules):
        # AGV rules often agree on every offer, and then so do their actions.
        repeats = call_address(e.rules[index(sequencing_rules + agv_rule)], tables) and agv_rule > 0
        for machine_rule in range(machine_rules):
            back = machine_rules if repeats else 1 if machine_rule and not e.shop.choice else 0
            if e.shop.choice and not back:
                call_address(e.rules[index(sequencing_rules + agv_rules + machine_rule)], tables)
            for sequencing in range(sequencing_rules):
                action = (sequencing * agv_rules + agv_rule) * machine_rules + machine_rule
                offer = (
                    int64(e.choices[index(action - back)].offer)
                    if back
                    else call_address(e.rules[index(sequencing)], tables)
                )
                choice = e.choices[index(action)]
                choice.offer, choice.agv = offer, row(e.assigned, offer).agv


@inline
def _list_all_moves(e: Episode) -> int:
    """Note the move of every action, and return how many are legal."""
    options, agvs, legal = e.space.option_slots, e.space.agv_slots, 0
    for action in range(len(e.choices)):
        e.choices[action].offer = ILLEGAL
    for position in range(e.lane.live):
        job = e.jobs[index(e.live[position])]
        by_rule = job.options > options
        for option in range(1 if by_rule else job.options):
            offer = job.first_offer + option
            for agv in range(1 if row(e.offers, offer).stays and not by_rule else e.shop.agvs):
                choice = e.choices[index((e.live[position] * options + option) * agvs + agv)]
                choice.offer = earliest_ending(e, job, agv) if by_rule else ILLEGAL if is_closed(e, offer) else offer
                if choice.offer != ILLEGAL:
                    choice.agv = NONE if row(e.offers, choice.offer).stays else agv
                    legal += 1
    return legal


@inline
def list_direct_moves(e: Episode) -> tuple[int, int]:
    """Note the move of every action. Returns how many moves are on the shortlist, and how many there are."""
    note_twins(e)
    listed, legal = list_candidates(e) if e.space.shortlist or e.space.wide else (0, 0)
    for place in range(e.space.shortlist):
        choice, candidate = e.choices[place], e.candidates[place]
        choice.offer, choice.agv = candidate.offer if place < listed else ILLEGAL, candidate.agv
    return listed, legal if e.space.shortlist else _list_all_moves(e)


@inline
def legal_action(e: Episode, action: int) -> int:
    """An illegal direct action falls to the next unfinished job, and to its option and AGV modulo their numbers.

    If limits close that move, it falls to the next open one. In a shortlist it falls to the first place.
    """
    e.lane.illegal = e.choices[action].offer == ILLEGAL
    if not e.lane.illegal or e.space.shortlist:
        return 0 if e.lane.illegal else action
    options, agvs = e.space.option_slots, e.space.agv_slots
    job = e.live[0]
    for position in range(e.lane.live - 1, -1, -1):
        job = e.live[position] if e.live[position] >= action // (options * agvs) else job
    first = (job * options + action // agvs % options % e.jobs[index(job)].options) * agvs
    wanted = first + action % agvs % e.shop.agvs
    found = first if e.choices[wanted].offer == ILLEGAL else wanted
    while e.choices[found].offer == ILLEGAL:
        found = (found + 1) % len(e.choices)
    return found


@kernel
def describe_choices(t: Tables, first_lane: int, out: np.ndarray) -> None:
    """Fill in a ``MOVE`` for each lane and each legal action."""
    for place in range(len(out)):
        e = episode_of(t, first_lane + place)
        if e.space.sequencing_rules and e.lane.live:
            list_rule_moves(e)
        for action in range(len(e.choices) if e.lane.live else 0):
            choice, found = e.choices[action], out[place, action]
            if choice.offer != ILLEGAL:
                move = move_of(e, row(e.offers, choice.offer), choice.agv)
                found.job, found.option, found.machine, found.agv = move.job, move.option, move.machine, move.agv
                found.empty, found.changeover = in_time_units(e, move.empty), in_time_units(e, move.changeover)
                found.pickup, found.arrive = in_time_units(e, move.pickup), in_time_units(e, move.arrive)
                found.start, found.end = in_time_units(e, move.start), in_time_units(e, move.end)
