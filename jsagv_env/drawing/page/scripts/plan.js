// The plan, and what the reader has chosen in it.
const $ = (id) => document.getElementById(id);
const plan = JSON.parse($("data").textContent);
const state = { time: plan.now ?? 0, order: null, found: null, bar: null };
const span = plan.makespan || 1;
const dated = plan.orders.some((order) => order.due !== null);
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const byTime = (a, b) => a.start - b.start || a.end - b.end;

// The first index at which a test holds, where it then holds to the end.
function firstWhere(list, test) {
  let low = 0, high = list.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) high = middle; else low = middle + 1;
  }
  return low;
}

// Each row's bars by kind, in order of time; and each order's own.
for (const order of plan.orders) order.bars = [];
plan.rows.forEach((row, number) => {
  row.kinds = {};
  for (const values of row.bars) {
    const bar = { row: number };
    plan.fields.forEach((field, place) => { bar[field] = values[place]; });
    (row.kinds[bar.kind] ??= []).push(bar);
    if (bar.kind === "work" || bar.kind === "loaded") plan.orders[bar.job].bars.push(bar);
    if (bar.was !== null) plan.moves[bar.was].bar = bar;
  }
  for (const bars of Object.values(row.kinds)) bars.sort(byTime);
});
for (const order of plan.orders) order.bars.sort(byTime);

// An order that travels in several loads is one whole.
const wholeOf = (job) => plan.wholes[plan.orders[job].whole];
const loadsOf = (job) => plan.orders.filter((order) => order.whole === plan.orders[job].whole);
function isLit(job) {
  const whole = plan.orders[job]?.whole;
  if (state.order !== null) return whole === plan.orders[state.order].whole;
  return state.found?.has(whole) ?? true;
}

function barAt(row, kind, time, reach = 0) {
  const bars = row.kinds[kind] ?? [], bar = bars[firstWhere(bars, (each) => each.end + reach > time)];
  return bar && bar.start - reach <= time ? bar : null;
}

// As a share of a full one.
function batteryAt(agv, time) {
  const [times, shares] = plan.batteries[agv], next = firstWhere(times, (each) => each > time);
  if (!next || next === times.length) return shares[next && next - 1];
  return shares[next - 1] + ((shares[next] - shares[next - 1]) * (time - times[next - 1])) / (times[next] - times[next - 1]);
}
