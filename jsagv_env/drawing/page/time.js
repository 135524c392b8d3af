// The plan, and its times: working time, dates, and positions along the chart's axis.
const $ = (id) => document.getElementById(id);
const plan = JSON.parse($("data").textContent);
const state = { time: plan.now ?? 0, order: null, found: null };
const span = plan.makespan || 1;
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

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
  }
  for (const bars of Object.values(row.kinds)) bars.sort((a, b) => a.start - b.start || a.end - b.end);
});
for (const order of plan.orders) order.bars.sort((a, b) => a.start - b.start || a.end - b.end);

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

// Dates are seconds since 1970 on the shop's own wall clock, so UTC's functions show them unchanged.
const DAY = 86400, WEEK = 7 * DAY, FIRST_MONDAY = 4 * DAY;
const calendar = plan.calendar;
const weekOfWork = calendar?.week.reduce((sum, [begin, end]) => sum + end - begin, 0);

function inShifts(date) {
  const weeks = Math.floor((date - FIRST_MONDAY) / WEEK), rest = date - FIRST_MONDAY - weeks * WEEK;
  return calendar.week.reduce((sum, [begin, end]) => sum + Math.max(0, Math.min(rest, end) - begin), weeks * weekOfWork);
}
// For each holiday: its day, the working time then, and the shifts' time that is lost up to its end.
const holidays = [];
for (const day of calendar?.holidays ?? []) {
  const lost = holidays.at(-1)?.lost ?? 0;
  holidays.push({ day, worked: inShifts(day) - lost, lost: lost + inShifts(day + DAY) - inShifts(day) });
}
function worked(date) {
  const last = holidays[firstWhere(holidays, ({ day }) => day > date) - 1];
  return last && date < last.day + DAY ? last.worked : inShifts(date) - (last?.lost ?? 0);
}
const timeOf = (date) => (worked(date) - worked(calendar.start)) / calendar.seconds;

// At a pause, an ending lies before it and all else after.
function dateOf(time, ending = false) {
  const before = ending && time !== 0 ? 0.5 : 0, work = Math.round(worked(calendar.start) + time * calendar.seconds) - before;
  const total = work + (holidays[firstWhere(holidays, (each) => each.worked > work) - 1]?.lost ?? 0);
  const weeks = Math.floor(total / weekOfWork);
  let rest = total - weeks * weekOfWork;
  for (const [begin, end] of calendar.week) {
    if (rest < end - begin) return FIRST_MONDAY + weeks * WEEK + begin + rest + before;
    rest -= end - begin;
  }
}

const figure = (value) => String(Math.abs(value) >= 1 ? +value.toFixed(Math.abs(value) >= 1000 ? 1 : 2) : +value.toPrecision(3));
function shownSpan(value) {
  const seconds = Math.abs(value) * { s: 1, min: 60, h: 3600 }[plan.unit], minutes = Math.round(seconds / 60), sign = value < 0 ? "-" : "";
  if (!seconds) return figure(value) + (plan.unit ? ` ${plan.unit}` : "");
  if (seconds < 60) return `${sign}${+seconds.toPrecision(3)} s`;
  return sign + [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(" ");
}
function dateParts(date) {
  const moment = new Date(clamp(date, -6e10, 2.5e11) * 1000), text = moment.toISOString();
  return { day: `${moment.toUTCString().slice(0, 3)} ${text.slice(0, 10)}`, minute: text.slice(11, 16), second: text.slice(11, 19) };
}
function shownTime(time, ending = false) {
  if (!calendar) return shownSpan(time);
  const { day, minute, second } = dateParts(dateOf(time, ending));
  return `${day} ${span * calendar.seconds < 3600 ? second : minute}`;
}

// The hours outside shifts. Each gets a band on the axis: a narrow one, or one to scale.
const MOST_PAUSES = 3000, pauses = [];
if (calendar) {
  const monday = calendar.start - (((calendar.start - FIRST_MONDAY) % WEEK) + WEEK) % WEEK, times = new Set(calendar.holidays.map(timeOf));
  for (let week = monday; weekOfWork < WEEK && timeOf(week) < span && times.size <= MOST_PAUSES; week += WEEK) {
    for (const [, end] of calendar.week) times.add(timeOf(week + end));
  }
  for (const time of times.size > MOST_PAUSES ? [] : [...times].sort((a, b) => a - b)) {
    const [from, to] = [dateOf(time, true), dateOf(time)];
    if (to > from && time > 0 && time < span) pauses.push({ time, from, to });
  }
}

function layOutPauses(toScale) {
  let shift = 0;
  for (const pause of pauses) {
    const length = (pause.to - pause.from) / calendar.seconds;
    pause.left = pause.time + shift;
    shift += toScale ? length : Math.min(length, span * Math.min(0.02, 0.12 / pauses.length));
    pause.right = pause.time + shift;
  }
}
function position(time, ending = false) {
  const pause = pauses[firstWhere(pauses, (each) => (ending ? each.time >= time : each.time > time)) - 1];
  return pause ? time - pause.time + pause.right : time;
}
function timeAt(place) {
  const pause = pauses[firstWhere(pauses, (each) => each.left > place) - 1];
  return pause ? pause.time + Math.max(0, place - pause.right) : place;
}

// Round times between two, about a step apart, with their labels.
function ticks(first, last, step) {
  const found = [];
  if (!calendar) {
    const power = 10 ** Math.floor(Math.log10(step)), round = power * [1, 2, 5, 10].find((each) => each * power >= step);
    for (let n = Math.ceil(first / round); n * round <= last; n++) found.push({ time: n * round, label: String(+(n * round).toPrecision(12)) });
    return found;
  }
  const steps = [1, 5, 15, 30, 60, 300, 600, 900, 1800, 3600, 7200, 14400, DAY], seconds = step * calendar.seconds;
  const round = steps.find((each) => each >= seconds) ?? DAY * Math.ceil(seconds / DAY);
  for (let date = Math.floor(dateOf(first) / round) * round, count = 0; timeOf(date) <= last && count < 5000; date += round, count++) {
    const time = timeOf(date), shown = dateOf(time), parts = dateParts(shown);
    if (time !== found.at(-1)?.time) found.push({ time, label: round < 60 ? parts.second : parts.minute, day: parts.day });
    date = Math.max(date, Math.floor(shown / round) * round);
  }
  return found;
}
