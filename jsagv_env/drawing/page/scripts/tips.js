// What is at a point of the chart: any order and bar, and the lines that tell of it.
const FORMER_PLACE_HEIGHT = 3;  // pixels, from the top of a row

function thingAt(x, y) {
  const line = y > AXIS_HEIGHT && chart.lineAt(y), place = chart.positionAt(x), time = timeAt(place);
  if (x < chart.margin) return line ? { lines: [line.lanes ? `Orders in their lead time ${line.name}` : line.name] } : null;
  if (y <= AXIS_HEIGHT) return y < AXIS_HEIGHT - 16 ? null : dueAt(x);
  const gap = gaps.find((each) => each.left <= place && place < each.right);
  if (gap) return { lines: [gap.end > gap.start ? "Nothing works" : "Outside the shifts, or a holiday", `${shownTime(gap.start, true)} to ${shownTime(gap.end)}`] };
  if (!line) return null;
  if (line.resource) return holdersAt(line.resource, time);
  if (levelOf(line)) return levelAt(line, time);
  if (showsLevels() && plan.batteries.length) {
    return { lines: [`${line.name}: battery at ${percent(batteryAt(line.row - plan.machines.length, time))}`, shownTime(time)] };
  }
  const former = showsFormerPlaces() && y - chart.topOf(line) <= FORMER_PLACE_HEIGHT && formerPlacesAt(line, time);
  if (former) return former;
  const bar = barNear(line, time, y);
  return bar ? { job: bar.job, bar, lines: described(bar) } : null;
}

function barNear(line, time, y) {
  for (const reach of [0, 2 / chart.scale]) {
    if (line.lanes) {
      const bars = line.stops.filter((bar) => bar.start - reach <= time && time < bar.end + reach);
      const found = bars.find((bar) => { const [top, tall] = chart.heightOf(bar); return top - 1 <= y && y < top + tall; });
      if (found) return found;
    } else {
      const kinds = Object.keys(KINDS).reverse().filter((kind) => kind !== "wait" && kind !== "setup");
      const found = kinds.map((kind) => barAt(plan.rows[line.row], kind, time, reach)).find(Boolean);
      if (found) return found;
    }
  }
  return null;
}

const percent = (share) => `${Math.round(100 * share)}%`;
const countAt = (steps, time) => steps[firstWhere(steps, ([since]) => since > time) - 1]?.[1] ?? 0;
const shownTimes = ({ start, end }) => `${shownTime(start)} to ${shownTime(end, end > start)}`;

function lateness(order) {
  const verdict = order.late ? `${shownSpan(order.late)} late` : "in time";
  return `due ${order.dueText}, ${verdict}`;
}

function dueAt(x) {
  const due = chart.dueInView().filter((order) => Math.abs(chart.dueX(order) - x) < 6).reverse();
  const named = due.slice(0, 8).map((order) => `${order.name}: ${lateness(order)}`);
  return due.length ? { job: due[0].job, lines: due.length > 8 ? [...named, `and ${due.length - 8} more`] : named } : null;
}

function levelAt(line, time) {
  const { steps, places } = levelOf(line);
  return { lines: [`${line.name}: ${countAt(steps, time)} ${places ? `of ${places} places taken` : "orders there"}`, shownTime(time)] };
}

function holdersAt({ name, count, steps, holds }, time) {
  const present = holds.filter(([start, end]) => start <= time && time < end);
  const named = present.map(([start, end, job, machine, forSetup]) => `${plan.orders[job].name}${forSetup ? ", set-up" : ""} on ${machine}: ${shownTimes({ start, end })}`);
  return { job: present[0]?.[2], lines: [`${name}: ${countAt(steps, time)} of ${count} in use`, ...named] };
}

function formerPlacesAt(line, time) {
  const move = plan.moves.find((each) => each.machine === line.name && each.start <= time && time < each.end && isLit(each.bar.job));
  if (!move) return null;
  const { bar } = move, name = plan.orders[bar.job].name;
  return { job: bar.job, bar, lines: [`${name}, step ${bar.step}: it was planned here`, shownTimes(move), `It is now on ${plan.rows[bar.row].name}, from ${shownTime(bar.start)}`] };
}

function described(bar) {
  const order = plan.orders[bar.job], row = plan.rows[bar.row], move = plan.moves[bar.was];
  const setup = bar.kind === "work" && barAt(row, "setup", bar.start);
  const word = { changeover: "from ", work: "step ", held: "at ", charge: "at ", downtime: "", wait: "" }[bar.kind] ?? "for step ";
  const what = bar.kind === "wait" ? `step ${bar.step}, lead time at ${row.name}` : `${KINDS[bar.kind].name} on ${row.name}`;
  return [
    order ? `${order.name}: ${what}` : what,
    [order?.part, order?.quantity && `${order.quantity} pieces`, bar.kind !== "wait" && bar.step && word + bar.step].filter(Boolean).join(", "),
    bar.from !== null && `${plan.stations[bar.from]} → ${plan.stations[bar.to]}`,
    `${shownTimes(bar)} (${shownSpan(wallSpan(bar.start, bar.end))})`,
    setup && `set-up until ${shownTime(setup.end, true)}`,
    move && `moved: it was planned on ${move.machine}, from ${shownTime(move.start)}`,
    order && order.due !== null && lateness(wholeOf(bar.job)),
    bar.fixed && "fixed: it had begun",
  ].filter(Boolean);
}

// At a point of the window.
function tell(thing, x, y) {
  const tip = $("tip");
  tip.hidden = !thing;
  if (!thing) return;
  tip.textContent = thing.lines.join("\n");
  tip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${y + (y + tip.offsetHeight + 20 > innerHeight ? -tip.offsetHeight - 10 : 16)}px`;
}
