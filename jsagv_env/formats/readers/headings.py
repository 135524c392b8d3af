"""Which column holds what."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ...problem.errors import InputError, shown, unknown
from .table import Row, Table, fold

# For each role, the sure names and then the weaker ones, which count only where no surer one is found.
_NAMES = {
    "job": (
        "job 工件 作业",
        "part workpiece product item 零件 产品 teil",
        "order workorder productionorder lot batch 订单 工单 任务 auftrag",
    ),
    "machine": (
        "machine workcenter workcentre 机器 设备 机床 机台 加工设备 加工机器 工作中心 maschine",
        "station workstation resource equipment wc mc 工位 工作站 arbeitsplatz",
    ),
    "duration": (
        "duration processingtime processtime proctime operationtime optime 加工时间 加工时长 处理时间 工序时间 dauer",
        "runtime cycletime machiningtime 工时 加工工时 时长 耗时",
        "time minutes hours seconds min mins pt 时间 zeit",
    ),
    "step": (
        "step sequence seq opno opnr opnumber operationno operationnumber opseq operationsequence "
        "工序号 工序编号 顺序 工序顺序 步骤 schritt",
        "operation op 工序 工步 vorgang",
        "order position pos stage index 序号",
    ),
    "route": ("route routing 工艺路线 路线 加工路线", "operations steps process sequence 工艺 工序"),
    "release": ("release releasetime releasedate readytime 释放时间 投放时间", "arrival arrivaltime 到达时间"),
    "due": ("due duedate duetime deadline 交货期 交期 截止时间",),
    "weight": ("weight 权重",),
    "from": ("from origin 起点 从 起始点 von", "start source"),
    "to": ("to destination 终点 到 至 nach", "end target"),
    "length": ("length distance 长度 距离 länge", "dist meters metres m time traveltime"),
    "two_way": ("twoway bidirectional bothways 双向 是否双向", "direction 方向"),
    "one_way": ("oneway 单向 是否单向",),
}
_IDENTIFIERS = ("id", "no", "nr", "number", "code", "编号", "号", "name", "名称", "名")
_ROUTING = ("job", "machine", "duration", "step", "release", "due", "weight")
_ROUTES = ("job", "route", "release", "due", "weight")
_TRACKS = ("from", "to", "length", "two_way", "one_way")
# The roles that each kind of table needs, and all that it may have.
KINDS = {"operations": (_ROUTING[:3], _ROUTING), "routes": (_ROUTES[:2], _ROUTES), "tracks": (_TRACKS[:3], _TRACKS)}
_SEARCHED_ROWS = 50
Columns = Mapping[str, str]


class Heading(NamedTuple):
    kind: str
    row: Row
    body: list[Row]
    columns: dict[str, int]  # by role


def parse_columns(columns: Columns | str | None) -> dict[str, str]:
    """``"job=Part,due="`` takes the jobs from the column Part, and due dates from none."""
    if isinstance(columns, str):
        pairs = [part.partition("=") for part in re.split(r"[,;](?=[^,;=]*=)", columns)]
        if not all(sign for _, sign, _ in pairs):
            raise InputError(f"--columns must look like job=Part,duration=Minutes, not {shown(columns)}")
        columns = {role: heading for role, _, heading in pairs}
    chosen = {fold(role): str(heading).strip() for role, heading in (columns or {}).items()}
    for role in chosen.keys() - _NAMES.keys():
        raise unknown("role in --columns", role, _NAMES)
    return chosen


def has_heading(table: Table, chosen: Columns) -> bool:
    try:
        return find_heading(table, chosen) is not None
    except InputError:
        return True


def find_heading(table: Table, chosen: Columns) -> Heading | None:
    for position, row in enumerate(table.rows[:_SEARCHED_ROWS]):
        for kind, (needed, roles) in KINDS.items():
            if all(_matches(row, role, chosen) for role in needed):
                columns = _assign(table, row, roles, chosen)
                if all(role in columns for role in needed):
                    # Printed reports repeat their heading.
                    body = [later for later in table.rows[position + 1 :] if later.cells != row.cells]
                    return Heading(kind, row, body, columns)
    return None


def missing_heading(table: Table, chosen: Columns) -> InputError:
    """The error for a routing whose columns were not all found."""
    needed = KINDS["operations"][0]
    row = max(table.rows[:_SEARCHED_ROWS], key=lambda row: sum(bool(_matches(row, role, chosen)) for role in needed))
    missing = [role for role in needed if not _matches(row, role, chosen)] or ["job"]
    wanted = " or ".join(f"{role} ({shown(chosen[role])})" if role in chosen else role for role in missing)
    return table.error(
        row,
        f"found no column for the {wanted} among {shown(', '.join(row.cells[:20]))}; "
        f"name it with --columns {missing[0]}=HEADING",
    )


def _assign(table: Table, row: Row, roles: tuple[str, ...], chosen: Columns) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role in sorted(roles, key=lambda role: role not in chosen):
        ranks = {column: rank for column, rank in _matches(row, role, chosen).items() if column not in columns.values()}
        best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            names = " and ".join(shown(row.cells[column]) for column in best[:3])
            raise table.error(row, f"{names} could each be the {role}; choose with --columns {role}=HEADING")
        if best:
            columns[role] = best[0]
        elif chosen.get(role):
            raise table.error(row, f"there is no column {shown(chosen[role])} for the {role}")
    return columns


def _matches(row: Row, role: str, chosen: Columns) -> dict[int, int]:
    """The columns that may hold the role, each with a rank; 0 is the surest."""
    cells = row.cells[:200]
    if role in chosen:
        return {column: 0 for column, cell in enumerate(cells) if cell and fold(cell) == fold(chosen[role])}
    ranks = {column: _rank(cell[:80], role) for column, cell in enumerate(cells) if cell}
    return {column: rank for column, rank in ranks.items() if rank is not None}


@lru_cache(maxsize=4096)
def _rank(heading: str, role: str) -> int | None:
    # Units do not count: "Time (min)", "Time [s]", "time_min", "时间/分钟".
    text = re.sub(r"\(.*\)|\[.*\]|(?<=\w)[ _/]+(in )?(min|mins|minutes|s|sec|h|hours|m|分钟|秒|米)$", "", fold(heading))
    word = re.sub(r"[\W_]", "", text)
    for tier, names in enumerate(_NAMES[role]):
        known = names.split()
        if word in known or word.removesuffix("s") in known:
            return 3 * tier
        for ending in _IDENTIFIERS:
            if word.endswith(ending) and word.removesuffix(ending) in known:
                is_name = ending in ("name", "名称", "名")
                if not (is_name and role == "step"):
                    return 3 * tier + 1 + is_name
    return None
