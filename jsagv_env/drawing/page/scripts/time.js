// Working time and dates.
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
function usuallyWorked(date) {
  const last = holidays[firstWhere(holidays, ({ day }) => day > date) - 1];
  return last && date < last.day + DAY ? last.worked : inShifts(date) - (last?.lost ?? 0);
}
function worked(date) {
  return calendar.overtime.reduce((sum, [from, to]) => sum + clamp(date - from, 0, to - from), usuallyWorked(date));
}
const timeOf = (date) => (worked(date) - worked(calendar.start)) / calendar.seconds;

// At a pause, an ending lies before it and all else after.
function dateOf(time, ending = false) {
  const before = ending && time !== 0 ? 0.5 : 0;
  let work = Math.round(worked(calendar.start) + time * calendar.seconds) - before;
  for (const [from, to] of calendar.overtime) {
    const into = work - usuallyWorked(from);
    if (into < 0) break;
    if (into < to - from) return from + into + before;
    work -= to - from;
  }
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
// Without the year, for tables.
const shortTime = (time, ending = false) => withoutYear(shownTime(time, ending));
const withoutYear = (text) => text.replace(/ \d{4}-/, " ");

// As people count it: on the wall clock.
function wallSpan(start, end) {
  if (!calendar || end <= start) return end - start;
  return (dateOf(end, true) - dateOf(start)) / calendar.seconds;
}
