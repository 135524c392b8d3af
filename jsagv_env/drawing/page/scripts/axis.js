// Positions along the chart's axis. Time in which nothing works is a gap, and gets only a narrow band.
const MOST_STOPS = 3000, MOST_DAYS = 400;
const NAMED_OPERATIONS = 36;  // so many usual operations side by side still have room for their names

// Where the clock stands still: outside the shifts, and on holidays.
function clockStops() {
  if (!calendar) return [];
  const monday = calendar.start - (((calendar.start - FIRST_MONDAY) % WEEK) + WEEK) % WEEK;
  const times = new Set([...calendar.holidays, ...calendar.overtime.flat()].map(timeOf));
  for (let week = monday; weekOfWork < WEEK && timeOf(week) < span && times.size <= MOST_STOPS; week += WEEK) {
    for (const [, end] of calendar.week) times.add(timeOf(week + end));
  }
  if (times.size > MOST_STOPS) return [];
  const stops = [...times].filter((time) => time > 0 && time < span && dateOf(time) > dateOf(time, true));
  return stops.map((time) => ({ start: time, end: time }));
}
const stops = clockStops();

// How much of the plan the chart shows at first: a few days of a long one.
function openingWidth() {
  const lengths = plan.rows.flatMap((row) => (row.kinds.work ?? []).map((bar) => bar.end - bar.start)).sort((a, b) => a - b);
  const named = NAMED_OPERATIONS * (lengths[lengths.length >> 1] || span);
  const day = calendar ? Math.min(DAY, weekOfWork / 5) / calendar.seconds : 0;
  const width = Math.max(named, 1.5 * day);
  return width > 0.7 * span ? span : width;
}
const opening = openingWidth();

let gaps = [];
function layOutGaps(toScale) {
  const quiet = toScale ? [] : plan.quiet.map(([start, end]) => ({ start, end }));
  const apart = stops.filter((stop) => !quiet.some(({ start, end }) => start <= stop.start && stop.end <= end));
  gaps = [...quiet, ...apart].sort(byTime);
  const narrow = Math.min(0.02 * opening, (0.12 * span) / gaps.length);
  let shift = 0;
  for (const gap of gaps) {
    const length = calendar ? (dateOf(gap.end) - dateOf(gap.start, true)) / calendar.seconds : gap.end - gap.start;
    gap.left = gap.start + shift;
    gap.right = gap.left + (toScale ? length : Math.min(length, narrow));
    shift = gap.right - gap.end;
  }
}

function position(time, ending = false) {
  const gap = gaps[firstWhere(gaps, (each) => (ending ? each.start >= time : each.start > time)) - 1];
  if (!gap) return time;
  if (time >= gap.end) return gap.right + time - gap.end;
  return gap.left + ((gap.right - gap.left) * (time - gap.start)) / (gap.end - gap.start);
}

function timeAt(place) {
  const gap = gaps[firstWhere(gaps, (each) => each.left > place) - 1];
  if (!gap) return place;
  if (place >= gap.right) return gap.end + place - gap.right;
  return gap.start + ((gap.end - gap.start) * (place - gap.left)) / (gap.right - gap.left);
}

function gapAt(time) {
  const gap = gaps[firstWhere(gaps, (each) => each.end > time)];
  return gap?.start <= time ? gap : null;
}

// Round times between two, about a step apart, with their labels. Whole days have none.
function ticks(first, last, step) {
  const found = [];
  if (!calendar) {
    const power = 10 ** Math.floor(Math.log10(step)), round = power * [1, 2, 5, 10].find((each) => each * power >= step);
    for (let n = Math.ceil(first / round); n * round <= last; n++) found.push({ time: n * round, label: String(+(n * round).toPrecision(12)) });
    return found.filter(({ time }) => !gapAt(time));
  }
  const round = [1, 5, 15, 30, 60, 300, 600, 900, 1800, 3600, 7200, 14400, 28800].find((each) => each >= step * calendar.seconds);
  for (let date = Math.floor(dateOf(first) / round) * round; round && timeOf(date) <= last && found.length < 5000; date += round) {
    const time = timeOf(date), shown = dateOf(time), parts = dateParts(shown);
    if (time !== found.at(-1)?.time) found.push({ time, label: round < 60 ? parts.second : parts.minute });
    date = Math.max(date, Math.floor(shown / round) * round);
  }
  return found.filter(({ time }) => !gapAt(time));
}

// When each day between two times begins, with its names from the longest to the shortest.
function days(first, last) {
  const found = [], step = DAY * Math.ceil((dateOf(last) - dateOf(first) + 1) / DAY / MOST_DAYS);
  for (let time = first; time <= last && found.length <= MOST_DAYS;) {
    time = gapAt(time)?.end ?? time;
    const date = dateOf(time), { day } = dateParts(date), number = Number(day.slice(-2));
    found.push({ time, names: [day, withoutYear(day), `${day.slice(0, 3)} ${number}`, `${day.slice(0, 2)} ${number}`] });
    time = timeOf(Math.floor(date / DAY) * DAY + step);
  }
  return found;
}
