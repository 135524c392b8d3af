// The Gantt chart. Only what is in view is drawn, and at most one bar of a kind for each pixel.
const FONT = 'system-ui, "Noto Sans CJK SC", sans-serif';

function hatching(ground, line, crossed) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }), pen = tile.getContext("2d");
  Object.assign(pen, { fillStyle: ground, strokeStyle: line });
  pen.fillRect(0, 0, 6, 6);
  pen.stroke(new Path2D(crossed ? "M0 0L6 6M0 6L6 0" : "M0 6L6 0"));
  return pen.createPattern(tile, "repeat");
}
// In the order of drawing. A kind without a fill takes its order's colour.
const KINDS = {
  busy: { name: "not yet free", height: 0.76, fill: "#d5dae1" },
  empty: { name: "empty run", height: 0.24, fill: "#8892a0" },
  changeover: { name: "changeover", height: 0.5, fill: hatching("#f0f2f5", "#4a5464", true) },
  work: { name: "operation", height: 0.76 },
  loaded: { name: "loaded run", height: 0.56 },
  handling: { name: "loading, unloading", height: 0.56, fill: "rgba(0, 0, 0, 0.38)" },
  blocked: { name: "blocked by finished orders", height: 0.4, fill: hatching("#fbe3dc", ALARM, true) },
  pause: { name: "the machine does not work", height: 0.9, fill: hatching("rgba(228, 232, 238, 0.88)", "#8892a0", false) },
  wait: { name: "waiting, as to cool", height: 0.1, below: 0.43, overlaps: true },
  held: { name: "held up by other AGVs", height: 0.24, fill: INK },
  charge: { name: "charging", height: 0.5, fill: hatching("#e2f5ea", GREEN, true) },
  down: { name: "down", height: 0.9, fill: hatching("rgba(255, 255, 255, 0.8)", ALARM, false) },
};
const RESOURCE_FILLS = ["#a9b4c2", "#586374"];  // some of it is in use, and all
const PAUSE_FILL = hatching("#e4e8ee", "#c3cad4", false);

// A canvas's pen, cleared and as sharp as the screen.
function penFor(canvas, width, height, sharpness = devicePixelRatio) {
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * sharpness)));  // an empty canvas cannot be copied
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(sharpness, 0, 0, sharpness, 0, 0);
  pen.clearRect(0, 0, width, height);
  return Object.assign(pen, { font: `12px ${FONT}`, textBaseline: "middle", textAlign: "center", globalAlpha: 1, lineWidth: 1 });
}

// Names often differ only at their ends, so the middle is left out.
function fitted(pen, text, width) {
  const letters = [...text], cut = (count) => `${letters.slice(0, count >> 1).join("")}…${letters.slice(-((count + 1) >> 1)).join("")}`;
  if (pen.measureText(text).width <= width) return text;
  let count = Math.min(40, letters.length - 1);
  while (count > 1 && pen.measureText(cut(count)).width > width) count--;
  return cut(count);
}

function dueMark(pen, x, y, late) {
  const mark = new Path2D(`M${x - 5} ${y - 5}h10l-5 10z`);
  Object.assign(pen, { fillStyle: late ? ALARM : "#fff", strokeStyle: late ? ALARM : INK, lineWidth: 1 });
  pen.fill(mark);
  pen.stroke(mark);
}

// Without the beginning that all names share, as 7012 for WO-7012.
const sharedLength = plan.orders.reduce((length, { name }) => {
  while (length && !name.startsWith(plan.orders[0].name.slice(0, length))) length--;
  return Math.min(length, Math.max(0, name.length - 2));
}, plan.orders[0].name.length);
const shortNames = plan.orders.map(({ name }) => (sharedLength > 1 ? `…${name.slice(sharedLength)}` : ""));
const isLit = (job) => (state.order === null ? state.found?.has(plan.orders[job]?.whole) ?? true : plan.orders[job]?.whole === plan.orders[state.order].whole);
const chartRows = [...plan.rows, ...plan.resources];

const chart = {
  left: 0, right: 1,  // the positions in view
  dated: plan.orders.some((order) => order.due !== null),
  printing: false,

  x(time, ending) { return this.margin + (position(time, ending) - this.left) * this.scale; },
  y(row) { return this.top + (row + 0.5) * this.rowHeight - this.scrolled; },
  positionAt(x) { return this.left + (x - this.margin) / this.scale; },

  show(left, right) {
    const whole = position(span, true) * 1.01, width = clamp(right - left, whole * 1e-6, whole);
    this.left = clamp(left, 0, whole - width);
    this.right = this.left + width;
    this.redraw();
  },
  zoom(factor, centre = (this.left + this.right) / 2) {
    factor = Math.max(factor, (position(span, true) * 1.01e-6) / (this.right - this.left));
    this.show(centre - (centre - this.left) * factor, centre + (this.right - centre) * factor);
  },
  redraw() {
    this.waiting ||= requestAnimationFrame(() => { this.waiting = 0; this.draw(); });
  },

  measure() {
    const count = chartRows.length, viewport = $("viewport");
    this.top = (calendar ? 36 : 22) + 16 * this.dated;
    this.rowHeight = this.printing ? Math.min(28, 400 / count) : clamp((0.66 * innerHeight - this.top) / count, 14, 28);
    const whole = Math.ceil(this.top + count * this.rowHeight);
    $("rows").style.height = `${whole}px`;
    this.width = this.printing ? 1050 : viewport.clientWidth;
    this.height = this.printing ? whole : Math.min(whole, viewport.clientHeight);
    this.scrolled = this.printing ? 0 : viewport.scrollTop;
    $("chart").style.height = `${this.height}px`;
  },

  draw() {
    this.measure();
    const pen = penFor($("chart"), this.width, this.height, this.printing ? 3 : devicePixelRatio);
    this.margin ??= 14 + Math.min(160, Math.max(...chartRows.map((row) => pen.measureText(row.name).width)));
    this.scale = (this.width - this.margin) / (this.right - this.left);
    const [first, last] = [timeAt(this.left), timeAt(this.right)], firstRow = Math.floor(this.scrolled / this.rowHeight);
    const rows = chartRows.slice(firstRow, firstRow + Math.ceil(this.height / this.rowHeight) + 1);
    const marks = ticks(first, last, (calendar ? 56 : 80) / this.scale);
    pen.fillStyle = "#e8ecf1";
    for (const { time } of marks) pen.fillRect(Math.round(this.x(time)), 0, 1, this.height);
    pen.font = `11px ${FONT}`;
    rows.forEach((row, number) => {
      pen.globalAlpha = 1;
      pen.fillStyle = [plan.machines.length, plan.rows.length].includes(firstRow + number) ? "#586374" : "#f0f2f5";
      pen.fillRect(0, Math.round(this.y(firstRow + number - 0.5)), this.width, 1);
      const level = $("levels").checked && plan.levels[firstRow + number];
      if (row.holds) this.drawLevel(pen, { steps: row.steps, places: row.count }, this.y(firstRow + number), first, last, RESOURCE_FILLS);
      else if (level) this.drawLevel(pen, level, this.y(firstRow + number), first, last);
      else if ($("levels").checked && plan.batteries.length) this.drawBattery(pen, firstRow + number, first, last);
      else for (const kind in KINDS) this.drawBars(pen, row.kinds[kind] ?? [], first, last);
    });
    pen.globalAlpha = 1;
    if ($("ghosts").checked && !$("levels").checked) this.drawMoved(pen, first, last);
    this.drawPauses(pen);
    if (state.order !== null) this.drawWay(pen, plan.orders[state.order]);
    this.drawAxis(pen, marks);
    pen.clearRect(0, 0, this.margin - 1, this.height);
    Object.assign(pen, { fillStyle: INK, textAlign: "right", font: `${Math.min(12, this.rowHeight)}px ${FONT}` });
    rows.forEach((row, number) => {
      if (this.y(firstRow + number) > this.top) pen.fillText(fitted(pen, row.name, this.margin - 12), this.margin - 8, this.y(firstRow + number));
    });
    if (this.dated) pen.fillText("Due", this.margin - 8, this.top - 8);
    this.placeCursor();
  },

  drawBars(pen, bars, first, last) {
    let drawnTo = -Infinity;
    const overlaps = KINDS[bars[0]?.kind]?.overlaps;
    for (let n = overlaps ? 0 : firstWhere(bars, (bar) => bar.end >= first); n < bars.length && bars[n].start <= last; n++) {
      if (bars[n].end < first) continue;
      const bar = bars[n], { height, fill, below = 0 } = KINDS[bar.kind], lit = isLit(bar.job);
      const left = Math.max(this.margin, this.x(bar.start)), right = Math.min(this.width, Math.max(left, this.x(bar.end, true)));
      if (right < drawnTo + 1 && bar.job !== state.order) continue;
      drawnTo = right;
      const width = right - left, y = this.y(bar.row + below), tall = height * this.rowHeight;
      pen.globalAlpha = lit || bar.job === null ? 1 : 0.16;
      pen.fillStyle = fill ?? colourOf(bar.job);
      pen.fillRect(left, y - tall / 2, width > 4 ? width - 1 : Math.max(1, width), tall);
      if (bar.kind === "work" && state.scheme !== "lateness" && plan.orders[bar.job].late) {
        pen.fillStyle = ALARM;
        pen.fillRect(left, y - tall / 2 - 2, Math.max(1, width - 1), 3);
      }
      if (bar.fixed) {
        pen.fillStyle = INK;
        pen.fillRect(left, y + tall / 2 - 1, Math.max(1, width - 1), 3);
      }
      if (!fill && width > 16 && tall > 9) {
        const order = plan.orders[bar.job];
        order.width ??= pen.measureText(order.name).width;
        pen.fillStyle = lit ? inkOf(bar.job) : INK;
        const [from, to] = this.widestPart(bar, left, right);
        if (order.width + 4 < to - from) pen.fillText(order.name, (from + to) / 2, y + 0.5);
        else if (shortNames[bar.job] && pen.measureText(shortNames[bar.job]).width + 4 < to - from) pen.fillText(shortNames[bar.job], (from + to) / 2, y + 0.5);
      }
    }
  },

  // Where the operations that have moved were before.
  drawMoved(pen, first, last) {
    pen.fillStyle = FORMER;
    for (const [job, row, start, end] of plan.moved) {
      const left = Math.max(this.margin, this.x(start));
      if (end >= first && start <= last && isLit(job)) pen.fillRect(left, this.y(row - 0.5), Math.max(1, Math.min(this.width, this.x(end, true)) - left - 2), 0.14 * this.rowHeight);
    }
  },

  // The number of orders at a machine, against its places or else against the most that it ever has; or a resource in use.
  drawLevel(pen, { steps, places, needs }, y, first, last, [some, all] = ["#8892a0", ALARM]) {
    const bottom = y + 0.42 * this.rowHeight;
    for (let n = Math.max(0, firstWhere(steps, ([time]) => time > first) - 1); n + 1 < steps.length && steps[n][0] <= last; n++) {
      const [time, count] = steps[n], left = Math.max(this.margin, this.x(time)), tall = (0.84 * this.rowHeight * count) / (places ?? needs);
      pen.fillStyle = count === places ? all : some;
      pen.fillRect(left, bottom - tall, Math.max(0, Math.min(this.width, this.x(steps[n + 1][0])) - left), tall);
    }
  },

  drawBattery(pen, row, first, last) {
    const agv = row - plan.machines.length, bottom = this.y(row) + 0.42 * this.rowHeight, end = Math.min(last, span);
    pen.beginPath();
    pen.moveTo(this.x(first), bottom);
    for (const time of [first, ...plan.batteries[agv][0].filter((each) => each > first && each < end), end]) pen.lineTo(this.x(time), bottom - 0.84 * this.rowHeight * batteryAt(agv, time));
    pen.lineTo(this.x(end), bottom);
    pen.fillStyle = GREEN;
    pen.fill();
  },

  // Of a bar, between the pauses that cross it: the shop's, and its machine's own.
  widestPart(bar, left, right) {
    const own = plan.rows[bar.row].kinds.pause ?? [], gaps = [[right, right]];
    for (let n = firstWhere(pauses, (pause) => pause.time > bar.start); pauses[n]?.time < bar.end; n++) gaps.push([this.x(pauses[n].time, true), this.x(pauses[n].time)]);
    for (let n = firstWhere(own, (pause) => pause.start > bar.start); own[n]?.start < bar.end; n++) gaps.push([this.x(own[n].start, true), this.x(own[n].end)]);
    let widest = [left, left];
    for (const [from, to] of gaps.sort((a, b) => a[0] - b[0])) {
      if (Math.min(from, right) - left > widest[1] - widest[0]) widest = [left, Math.min(from, right)];
      left = Math.max(left, to);
    }
    return widest;
  },

  drawPauses(pen) {
    pen.fillStyle = PAUSE_FILL;
    for (const pause of pauses) {
      const left = this.margin + (pause.left - this.left) * this.scale, right = left + (pause.right - pause.left) * this.scale;
      if (right > 0 && left < this.width) pen.fillRect(Math.max(0, left), 0, Math.min(right, this.width) - Math.max(0, left), this.height);
    }
    if (plan.now !== null) this.drawLine(pen, this.x(plan.now), "#0072b2");
  },

  drawLine(pen, x, colour) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2 });
    pen.setLineDash([5, 4]);
    if (x > 0 && x < this.width) pen.stroke(new Path2D(`M${x} 0V${this.height}`));
    pen.setLineDash([]);
  },

  drawWay(pen, order) {
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1.2 });
    pen.beginPath();
    order.bars.slice(1).forEach((bar, before) => {
      pen.moveTo(this.x(order.bars[before].end, true), this.y(order.bars[before].row));
      pen.lineTo(this.x(bar.start), this.y(order.bars[before].row));
      pen.lineTo(this.x(bar.start), this.y(bar.row));
    });
    pen.stroke();
    if (order.due !== null) this.drawLine(pen, this.x(order.due, true), order.late ? ALARM : INK);
  },

  drawAxis(pen, marks) {
    pen.clearRect(0, 0, this.width, this.top);
    Object.assign(pen, { fillStyle: "#586374", font: `12px ${FONT}`, textAlign: "left" });
    let free = 0, dayFree = 0, lastDay = "";
    // The view's first day is named even where its first round time is out of sight.
    const start = timeAt(this.left), opening = calendar && !marks.some(({ time }) => time >= start && this.x(time) < this.margin + 60);
    for (const { time, label, day } of [...(opening ? [{ time: start, label: "", day: dateParts(dateOf(start)).day }] : []), ...marks]) {
      const x = this.x(time) + 2, room = pen.measureText(label).width;
      if (x < Math.max(free, this.margin) || x + room > this.width) continue;
      pen.fillText(label, x, calendar ? 26 : 12);
      free = x + room + 8;
      if (day && day !== lastDay && x >= dayFree && x + 100 < this.width) {
        pen.fillText(day, x, 10);
        [lastDay, dayFree] = [day, x + pen.measureText(day).width + 10];
      }
    }
    for (const order of this.dueInView()) dueMark(pen, this.dueX(order), this.top - 8, order.late);
  },

  dueX(order) { return Math.max(this.margin + 5, this.x(Math.max(0, order.due), true)); },
  dueInView() {
    const orders = state.order === null ? plan.wholes : [plan.wholes[plan.orders[state.order].whole]];
    const shown = (order) => order.due !== null && position(Math.max(0, order.due), true) >= this.left && this.dueX(order) < this.width;
    return orders.filter(shown).sort((a, b) => a.late - b.late);
  },

  placeCursor() {
    const x = this.x(state.time);
    $("cursor").hidden = !(x >= this.margin && x <= this.width) || !state.time;
    $("cursor").style.transform = `translateX(${x}px)`;
  },

  // The order at a point, if any, and the lines that tell what is there.
  thingAt(x, y) {
    const place = this.positionAt(x), pause = pauses.find((each) => each.left <= place && place < each.right);
    const row = chartRows[Math.floor((y - this.top + this.scrolled) / this.rowHeight)];
    if (x < this.margin) return y > this.top && row ? { lines: [row.name] } : null;
    if (y < this.top) {
      const due = y < this.top - 16 ? [] : this.dueInView().filter((order) => Math.abs(this.dueX(order) - x) < 6).reverse();
      const lines = due.slice(0, 8).map((order) => `${order.name}: ${lateness(order)}`).concat(due.length > 8 ? [`and ${due.length - 8} more`] : []);
      return due.length ? { job: due[0].job, lines } : null;
    }
    if (pause) return { lines: ["Outside the shifts, or a holiday", [pause.from, pause.to].map(dateParts).map((each) => `${each.day} ${each.minute}`).join(" to ")] };
    if (row?.holds) return holdersAt(row, timeAt(place));
    const level = $("levels").checked && plan.levels[plan.rows.indexOf(row)];
    if (level) {
      const count = level.steps[firstWhere(level.steps, ([time]) => time > timeAt(place)) - 1]?.[1] ?? 0;
      return { lines: [`${row.name}: ${count} ${level.places ? `of ${level.places} places taken` : "orders there"}`, shownTime(timeAt(place))] };
    }
    if ($("levels").checked && plan.batteries.length && row) {
      return { lines: [`${row.name}: battery at ${Math.round(100 * batteryAt(plan.rows.indexOf(row) - plan.machines.length, timeAt(place)))}%`, shownTime(timeAt(place))] };
    }
    for (const reach of row ? [0, 2 / this.scale] : []) {
      const bar = Object.keys(KINDS).reverse().map((kind) => barAt(row, kind, timeAt(place), reach)).find(Boolean);
      if (bar) return { job: bar.job, lines: described(bar) };
    }
    return null;
  },
};

const lateness = (order) => `due ${shownTime(order.due, true)}, ${order.late ? `${shownSpan(order.late)} late` : "in time"}`;

function holdersAt({ name, count, steps, holds }, time) {
  const inUse = steps[firstWhere(steps, ([since]) => since > time) - 1]?.[1] ?? 0, present = holds.filter(([start, end]) => start <= time && time < end);
  const lines = present.map(([start, end, job, machine, forSetup]) => `${plan.orders[job].name}${forSetup ? ", set-up" : ""} on ${machine}: ${shownTime(start)} to ${shownTime(end, true)}`);
  return { job: present[0]?.[2], lines: [`${name}: ${inUse} of ${count} in use`, ...lines] };
}

function described(bar) {
  const order = plan.orders[bar.job], what = `${KINDS[bar.kind].name} on ${plan.rows[bar.row].name}`;
  const step = bar.step && `${{ changeover: "from", work: "step", held: "at", charge: "at" }[bar.kind] ?? "for step"} ${bar.step}`;
  return [
    order ? `${order.name}: ${what}` : what,
    [order?.part, order?.quantity && `${order.quantity} pieces`, step].filter(Boolean).join(", "),
    bar.from !== null && `${plan.stations[bar.from]} → ${plan.stations[bar.to]}`,
    `${shownTime(bar.start)} to ${shownTime(bar.end, bar.end > bar.start)} (${shownSpan(bar.end - bar.start)})`,
    order && order.due !== null && lateness(order),
    bar.fixed && "fixed: it had begun",
  ].filter(Boolean);
}

function drawLegend() {
  $("legend").replaceChildren();
  const bar = (fill, height) => (pen) => { pen.fillStyle = fill; pen.fillRect(0, 8 - 9 * height, 26, 18 * height); };
  const entries = Object.entries(KINDS).filter(([kind]) => plan.rows.some((row) => row.kinds[kind]))
    .map(([, { name, fill, height }]) => [fill ? name : `${name}, coloured by ${state.scheme}`, bar(fill ?? colourOf(0), height)]);
  if (state.scheme === "lateness") entries.unshift(...Object.entries(LATENESS).filter(([kind]) => plan.orders.some((order) => standing(order) === kind)).map(([, [name, fill]]) => [name, bar(fill, 0.76)]));
  else if (plan.orders.some((order) => order.late)) entries.push(["of a late order", (pen) => { bar("#c3cad4", 0.6)(pen); pen.fillStyle = ALARM; pen.fillRect(0, 1, 26, 3); }]);
  if (plan.resources.length) entries.push(["a resource is partly in use", bar(RESOURCE_FILLS[0], 0.4)], ["all of it is", bar(RESOURCE_FILLS[1], 0.84)]);
  if (plan.moved.length) entries.push(["where a moved operation was", (pen) => { pen.fillStyle = FORMER; pen.fillRect(0, 2, 26, 4); }]);
  if (pauses.length) entries.push(["outside the shifts", bar(PAUSE_FILL, 1)]);
  if (chart.dated) entries.push(["due, in time", (pen) => dueMark(pen, 18, 8, false)], ["due, late", (pen) => dueMark(pen, 18, 8, true)]);
  if (plan.now !== null) entries.push([`fixed: begun before ${shownTime(plan.now)}`, bar(INK, 0.17)]);
  for (const [name, draw] of entries) {
    const entry = document.createElement("span"), sample = document.createElement("canvas");
    draw(penFor(sample, 26, 16, 2));
    entry.append(sample, name);
    $("legend").append(entry);
  }
}
