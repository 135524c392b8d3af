// Each order's colour: by its lateness, its part or itself.
const INK = "#1c2430", GREY = "#c3cad4", ALARM = "#b03e00", GREEN = "#007a4d", AMBER = "#f28000";
const FORMER = "#7b1fa2";  // where a moved operation was

// Paul Tol's muted colours, which colour-blind readers can tell apart, each with the ink that shows on it. None is that of "late".
const HUES = [["#88ccee", "#000"], ["#117733", "#fff"], ["#ddcc77", "#000"], ["#332288", "#fff"], ["#44aa99", "#000"], ["#882255", "#fff"], ["#999933", "#000"], ["#e8b4c8", "#000"], ["#5a6472", "#fff"]];
const plain = (fill, ink = "#000") => ({ fill, ink });
// They come round again with stripes, lines and crosses.
const COLOURS = [null, STRIPES, LINES, CROSSES].flatMap((marks) => HUES.map(([fill, ink]) => {
  return marks ? { fill: pattern(fill, ink === "#000" ? "#ffffffe6" : "#ffffff73", marks), ink } : plain(fill, ink);
}));
const OTHER = plain(GREY);
const LATENESS = {
  late: { name: "late", ...plain("#d55e00", "#fff") },
  tight: { name: plan.wholes.some((order) => order.promise !== null) ? "at risk" : "just in time", ...plain("#f0e442") },
  fine: { name: "in time", ...plain("#8ec6ea") },
  other: { name: "no due date", ...OTHER },
};

function standing(order) {
  if (order.due === null || order.cancelled) return "other";
  if (order.late) return "late";
  const isTight = order.promise === null ? order.due - order.end < 4 * plan.tolerance : order.atRisk;
  return isTight ? "tight" : "fine";
}

// The parts with most orders come first. Those beyond the colours share one.
const partCounts = new Map();
for (const { part } of plan.wholes) partCounts.set(part, (partCounts.get(part) ?? 0) + 1);
const partColours = new Map([...partCounts].sort((a, b) => b[1] - a[1]).map(([part], number) => [part, (part !== null && COLOURS[number]) || OTHER]));

function colourBy(scheme) {
  state.scheme = scheme;
  plan.wholes.forEach((order, number) => {
    if (scheme === "lateness") order.colour = LATENESS[standing(order)];
    else if (scheme === "part") order.colour = partColours.get(order.part);
    else order.colour = COLOURS[number % COLOURS.length];
  });
}
const colourOf = (job) => wholeOf(job).colour.fill, inkOf = (job) => wholeOf(job).colour.ink;
const usualScheme = plan.wholes.length > HUES.length && dated ? "lateness" : "order";

// In the order of drawing. A kind without a fill takes its order's colour.
const KINDS = {
  busy: { name: "not yet free", height: 0.76, fill: "#d5dae1" },
  empty: { name: "empty run", height: 0.24, fill: "#8892a0" },
  changeover: { name: "set-up or changeover", height: 0.5, fill: pattern("#f0f2f5", "#4a5464", CROSSES) },
  work: { name: "operation", height: 0.76 },
  setup: { name: "set-up within an operation", height: 0.24, below: 0.26, fill: "rgba(28, 36, 48, 0.6)" },
  loaded: { name: "loaded run", height: 0.56 },
  handling: { name: "loading, unloading", height: 0.56, fill: "rgba(0, 0, 0, 0.38)" },
  blocked: { name: "blocked by finished orders", height: 0.4, fill: pattern("#fbe3dc", ALARM, CROSSES) },
  pause: { name: "outside its shifts", height: 1, fill: "rgba(228, 232, 238, 0.85)" },
  downtime: { name: "downtime", height: 0.9, fill: pattern("#f6efd9", "#b89a3c", STRIPES) },
  wait: { name: "lead time", height: 0.3 },
  held: { name: "held up by other AGVs", height: 0.24, fill: INK },
  charge: { name: "charging", height: 0.5, fill: pattern("#e2f5ea", GREEN, CROSSES) },
  down: { name: "down", height: 0.9, fill: pattern("rgba(255, 255, 255, 0.8)", ALARM, STRIPES) },
};
const LEVEL_FILLS = ["#8892a0", ALARM], RESOURCE_FILLS = ["#a9b4c2", "#586374"];  // some of it is in use, and all
const GAP_FILL = pattern("#eceff3", "#d0d6de", STRIPES);
