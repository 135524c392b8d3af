"""The built-in rules. The least key wins, and a full tie goes to the lowest job, AGV or option number."""

import math

from .move import Move

Key = tuple[float, float]
ReadyKey = tuple[float, float, float]  # it begins with how long the job is still busy
_SLACK_SPAN, _WAIT_SPAN = 3.0, 0.12  # of ATC, in paces; chosen on generated shops


def JAT(move: Move) -> Key:
    """job's arrival time"""
    return move.arrive, move.start


def JEO(move: Move) -> Key:
    """job's earliest operation start"""
    return move.start, move.arrive


def MER(move: Move) -> Key:
    """machine released earliest"""
    return move.release, move.start


def JFO(move: Move) -> Key:
    """job finished first"""
    return move.job_ready, move.start


def SPT(move: Move) -> Key:
    """shortest processing time"""
    return move.duration, move.start


def MWR(move: Move) -> Key:
    """most work remaining"""
    return -move.work_left, move.start


def EPU(move: Move) -> Key:
    """earliest pick-up"""
    return move.pickup, move.start


def LAW(move: Move) -> Key:
    """least AGV time wasted"""
    return move.waste, move.start


def PWR(move: Move) -> Key:
    """pick-up, less a quarter of the work remaining"""
    return move.pickup - 0.25 * move.work_left, move.start


def SWR(move: Move) -> Key:
    """start, less half of the work remaining"""
    return move.start - 0.5 * move.work_left, move.pickup


def WWR(move: Move) -> Key:
    """AGV time wasted, less a thirty-second of the time remaining"""
    return move.waste - move.time_left / 32, move.start


def EDD(move: Move) -> Key:
    """earliest due date"""
    return move.due, move.start


def SLK(move: Move) -> Key:
    """least slack"""
    return move.due - max(move.now, move.job_ready) - move.time_left, move.start


def CR(move: Move) -> Key:
    """critical ratio"""
    return (move.due - max(move.now, move.job_ready)) / max(move.time_left, 1e-12), move.start


def ATC(move: Move) -> Key:
    """apparent tardiness cost"""
    # Minus the logarithm of weight ÷ time × exp(-slack ÷ look-ahead) × exp(-wait ÷ a shorter one).
    slack = max(move.due - move.start - move.time_left + move.loaded, 0.0)
    worth = math.log(move.weight / (move.time_left + move.changeover + 1e-9 * move.pace) + 1e-300)
    return (min(slack / _SLACK_SPAN, 1e3 * move.pace) + move.start / _WAIT_SPAN) / move.pace - worth, move.start


def REDD(move: Move) -> ReadyKey:
    """earliest due date, of the jobs that are ready"""
    return max(move.job_ready - move.now, 0.0), move.due, move.start


def RSPT(move: Move) -> ReadyKey:
    """shortest processing time, of the jobs that are ready"""
    return max(move.job_ready - move.now, 0.0), move.duration, move.start


def RSLK(move: Move) -> ReadyKey:
    """least slack, of the jobs that are ready"""
    slack = move.due - max(move.now, move.job_ready) - move.time_left
    return max(move.job_ready - move.now, 0.0), slack, move.start


def RCR(move: Move) -> ReadyKey:
    """critical ratio, of the jobs that are ready"""
    ratio = (move.due - max(move.now, move.job_ready)) / max(move.time_left, 1e-12)
    return max(move.job_ready - move.now, 0.0), ratio, move.start


def RMWR(move: Move) -> ReadyKey:
    """most work remaining, of the jobs that are ready"""
    return max(move.job_ready - move.now, 0.0), -move.work_left, move.start


def EFR(move: Move) -> Key:
    """earliest free"""
    return move.agv_free, move.pickup


def EPR(move: Move) -> Key:
    """earliest pick-up"""
    return move.pickup, move.empty


def SER(move: Move) -> Key:
    """shortest empty run"""
    return move.empty, move.pickup


def LWR(move: Move) -> Key:
    """least time wasted"""
    return move.waste, move.pickup


def EET(move: Move) -> Key:
    """earliest end"""
    return move.end, move.loaded


def NEM(move: Move) -> Key:
    """nearest machine"""
    return move.loaded, move.end


def SMT(move: Move) -> Key:
    """shortest machining time"""
    return move.duration, move.end


SEQUENCING = (JAT, JEO, MER, JFO, SPT, MWR, EPU, LAW, PWR, SWR, WWR, EDD, SLK, CR, ATC, REDD, RSPT, RSLK, RCR, RMWR)
AGV = (EFR, EPR, SER, LWR)
MACHINE = (EET, NEM, SMT)
