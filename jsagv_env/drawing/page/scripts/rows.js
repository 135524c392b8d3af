// The chart's lines: a machine, the orders in their lead time after it, an AGV, or a resource.
const LANE = 0.3, MOST_LANES_HEIGHT = 2.4;  // in lines

// Each order in its lead time gets a lane, so that none hides another.
function leadTimeLine(row) {
  const ends = [];
  for (const bar of row.kinds.wait) {
    const free = ends.findIndex((end) => end <= bar.start);
    bar.lane = free < 0 ? ends.length : free;
    ends[bar.lane] = bar.end;
  }
  const lanes = ends.map(() => []);
  for (const bar of row.kinds.wait) lanes[bar.lane].push(bar);
  return { name: `after ${row.name}`, lanes, weight: clamp(LANE * lanes.length, 1, MOST_LANES_HEIGHT), stops: row.kinds.wait };
}

// The keyboard goes along a line's stops.
const allLines = plan.rows.flatMap((row, number) => {
  row.line = { name: row.name, row: number, weight: 1, stops: row.kinds.work ?? row.kinds.loaded ?? [] };
  if (!row.kinds.wait) return [row.line];
  row.leadTimes = leadTimeLine(row);
  return [row.line, row.leadTimes];
}).concat(plan.resources.map((resource) => ({ name: resource.name, resource, weight: 1, stops: [] })));

let lines = [], linesHeight = 0;
function layOutLines(withLeadTimes) {
  lines = allLines.filter((line) => withLeadTimes || !line.lanes);
  linesHeight = 0;
  for (const line of lines) {
    line.top = linesHeight;
    linesHeight += line.weight;
  }
}
const lineOf = (bar) => plan.rows[bar.row][bar.kind === "wait" ? "leadTimes" : "line"];

// From the longest to the shortest, as "WO-7012" and "7012". A short name must be no other order's.
const endings = plan.wholes.map(({ name }) => name.match(/[\p{L}\p{N}]+$/u)?.[0] ?? name), endingCounts = new Map();
for (const ending of endings) endingCounts.set(ending, (endingCounts.get(ending) ?? 0) + 1);
plan.wholes.forEach((order, number) => {
  const ending = endings[number];
  order.labels = endingCounts.get(ending) === 1 && ending.length > 1 ? [order.name, ending] : [order.name];
});
