// The Gantt chart. Only what is in view is drawn, and at most one bar of a kind for each pixel.
const AXIS_HEIGHT = (calendar ? 36 : 22) + 16 * dated, MOST_NAMED = 2000;  // bars of a line

// The positions from left to right, drawn so wide and high, with the lines scrolled by so many pixels.
class Chart {
  left = 0;
  right = 1;
  scrolled = 0;

  get scale() { return (this.width - this.margin) / (this.right - this.left); }
  x(time, ending) { return this.margin + (position(time, ending) - this.left) * this.scale; }
  y(row) { return this.topOf(plan.rows[row].line) + this.rowHeight / 2; }
  topOf(line) { return AXIS_HEIGHT + line.top * this.rowHeight - this.scrolled; }
  positionAt(x) { return this.left + (x - this.margin) / this.scale; }
  lineAt(y) { return lines.find((line) => y < this.topOf(line) + line.weight * this.rowHeight); }

  // As far as it is in view.
  sidesOf({ start, end }) {
    const left = Math.max(this.margin, this.x(start));
    return [left, Math.min(this.width, Math.max(left, this.x(end, true)))];
  }

  // Its top and its height.
  heightOf(bar) {
    const line = lineOf(bar), { height, below = 0 } = KINDS[bar.kind];
    if (!line.lanes) return [this.y(bar.row) + (below - height / 2) * this.rowHeight, height * this.rowHeight];
    const lane = (line.weight * this.rowHeight - 2) / Math.max(2, line.lanes.length);
    return [this.topOf(line) + 2 + bar.lane * lane, Math.max(1, lane - 1)];
  }

  paint(pen) {
    this.margin ??= 14 + Math.min(160, Math.max(...allLines.map((line) => pen.measureText(line.name).width)));
    [this.pen, this.first, this.last] = [pen, timeAt(this.left), timeAt(this.right)];
    const shown = lines.filter((line) => this.topOf(line) < this.height && this.topOf(line) + line.weight * this.rowHeight > AXIS_HEIGHT);
    const marks = ticks(this.first, this.last, (calendar ? 50 : 80) / this.scale), dates = calendar ? days(this.first, this.last) : [];
    for (const [fill, times] of [["#eef1f5", marks], ["#c3cad4", dates]]) {
      pen.fillStyle = fill;
      for (const { time } of times) pen.fillRect(Math.round(this.x(time)), 0, 1, this.height);
    }
    pen.font = `${clamp(0.76 * this.rowHeight, 9, 11)}px ${FONT}`;
    for (const line of shown) this.drawLine(line);
    if (showsFormerPlaces()) this.drawFormerPlaces();
    this.drawGaps();
    if (plan.now !== null) this.drawRule(this.x(plan.now), "#0072b2");
    if (state.order !== null) this.drawWay();
    if (state.bar && !showsLevels()) this.outline(state.bar);
    this.drawAxis(marks, dates);
    this.drawNames(shown);
  }

  drawLine(line) {
    const { pen } = this, beginsGroup = line.row === plan.machines.length || line.resource === (plan.resources[0] ?? null);
    pen.fillStyle = beginsGroup ? "#586374" : "#f0f2f5";
    pen.fillRect(0, Math.round(this.topOf(line)), this.width, 1);
    if (line.resource) this.drawLevel(line, line.resource.steps, line.resource.count, line.resource.count, RESOURCE_FILLS);
    else if (line.lanes) line.lanes.forEach((bars) => { this.drawBars(bars); this.nameBars(bars); });
    else if (levelOf(line)) this.drawLevel(line, levelOf(line).steps, levelOf(line).places, levelOf(line).needs, LEVEL_FILLS);
    else if (showsLevels() && plan.batteries.length) this.drawBattery(line);
    else {
      const { kinds } = plan.rows[line.row];
      for (const kind in KINDS) if (kind !== "wait") this.drawBars(kinds[kind] ?? []);
      this.nameBars(line.stops);
      for (const bar of this.inView(kinds.downtime ?? [])) this.write([bar.step || "downtime"], ...this.sidesOf(bar), this.y(bar.row), INK);
    }
  }

  inView(bars) { return bars.slice(firstWhere(bars, (bar) => bar.end >= this.first), firstWhere(bars, (bar) => bar.start > this.last)); }

  drawBars(bars) {
    const { pen } = this;
    let drawnTo = -Infinity;
    for (const bar of this.inView(bars)) {
      const [left, right] = this.sidesOf(bar);
      if (right < drawnTo + 1 && bar.job !== state.order) continue;
      drawnTo = right;
      const [top, tall] = this.heightOf(bar), width = right - left > 4 ? right - left - 1 : Math.max(1, right - left);
      pen.globalAlpha = bar.job === null || isLit(bar.job) ? 1 : 0.16;
      pen.fillStyle = KINDS[bar.kind].fill ?? colourOf(bar.job);
      pen.fillRect(left, top, width, tall);
      if (bar.kind === "work" && state.scheme !== "lateness" && wholeOf(bar.job).late) {
        pen.fillStyle = ALARM;
        pen.fillRect(left, top - 1, width, 3);
      }
      if (bar.fixed && bar.kind !== "setup") {
        pen.fillStyle = INK;
        pen.fillRect(left, top + tall - 1, width, 2);
      }
      if (bar.was !== null && bar.kind === "work") movedMark(pen, left, top);
    }
    pen.globalAlpha = 1;
  }

  // Neighbours of one order share a name, so that it fits more often.
  nameBars(all) {
    const bars = this.inView(all), [top, tall] = bars.length ? this.heightOf(bars[0]) : [0, 0];
    for (let n = 0; n < bars.length && bars.length < MOST_NAMED && tall > 7; n++) {
      const run = { ...bars[n] };
      while (bars[n + 1] && wholeOf(bars[n + 1].job) === wholeOf(run.job) && this.x(bars[n + 1].start) - this.x(run.end, true) < 3) run.end = bars[++n].end;
      const [left, right] = this.sidesOf(run);
      if (right - left > 12) this.write(wholeOf(run.job).labels, ...this.widestPart(run, left, right), top + tall / 2, isLit(run.job) ? inkOf(run.job) : "#586374");
    }
  }

  // The first of the texts that fits.
  write(texts, left, right, y, ink) {
    const text = texts.find((each) => this.pen.measureText(each).width + 2 < right - left);
    this.pen.fillStyle = ink;
    if (text) this.pen.fillText(text, (left + right) / 2, y + 0.5);
  }

  // Of a bar, between the gaps and the pauses that cross it.
  widestPart(bar, left, right) {
    const own = bar.kind === "work" ? plan.rows[bar.row].kinds.pause ?? [] : [], breaks = [[right, right]];
    for (const list of [gaps, own]) {
      for (let n = firstWhere(list, (each) => each.end > bar.start); list[n]?.start < bar.end; n++) breaks.push([this.x(list[n].start, true), this.x(list[n].end)]);
    }
    let widest = [left, left];
    for (const [from, to] of breaks.sort((a, b) => a[0] - b[0])) {
      if (Math.min(from, right) - left > widest[1] - widest[0]) widest = [left, Math.min(from, right)];
      left = Math.max(left, to);
    }
    return widest;
  }

  drawFormerPlaces() {
    this.pen.fillStyle = FORMER;
    for (const move of plan.moves) {
      const row = plan.rows[plan.machines.indexOf(plan.stations.indexOf(move.machine))], [left, right] = this.sidesOf(move);
      if (row && move.end >= this.first && move.start <= this.last && isLit(move.bar.job)) this.pen.fillRect(left, this.topOf(row.line), Math.max(1, right - left - 2), 2);
    }
  }

  // A count over time, against the places that there are, or else against the most that it needs.
  drawLevel(line, steps, places, needs, [some, all]) {
    const bottom = this.topOf(line) + 0.92 * this.rowHeight;
    for (let n = Math.max(0, firstWhere(steps, ([time]) => time > this.first) - 1); n + 1 < steps.length && steps[n][0] <= this.last; n++) {
      const [start, count] = steps[n], [left, right] = this.sidesOf({ start, end: steps[n + 1][0] }), tall = (0.84 * this.rowHeight * count) / (places ?? needs);
      this.pen.fillStyle = count === places ? all : some;
      this.pen.fillRect(left, bottom - tall, right - left, tall);
    }
  }

  drawBattery(line) {
    const { pen, first } = this, agv = line.row - plan.machines.length, bottom = this.topOf(line) + 0.92 * this.rowHeight, end = Math.min(this.last, span);
    pen.beginPath();
    pen.moveTo(this.x(first), bottom);
    for (const time of [first, ...plan.batteries[agv][0].filter((each) => each > first && each < end), end]) pen.lineTo(this.x(time), bottom - 0.84 * this.rowHeight * batteryAt(agv, time));
    pen.lineTo(this.x(end), bottom);
    pen.fillStyle = GREEN;
    pen.fill();
  }

  drawGaps() {
    this.pen.fillStyle = GAP_FILL;
    for (const gap of gaps) {
      const [left, right] = [gap.left, gap.right].map((place) => clamp(this.margin + (place - this.left) * this.scale, 0, this.width));
      if (left < right) this.pen.fillRect(left, 0, right - left, this.height);
    }
  }

  drawRule(x, colour) {
    const pen = Object.assign(this.pen, { strokeStyle: colour, lineWidth: 2 });
    pen.setLineDash([5, 4]);
    if (x > 0 && x < this.width) pen.stroke(new Path2D(`M${x} 0V${this.height}`));
    pen.setLineDash([]);
  }

  drawWay() {
    const pen = Object.assign(this.pen, { strokeStyle: INK, lineWidth: 1.2 }), order = wholeOf(state.order);
    const below = (KINDS.work.height / 2) * this.rowHeight;  // so that it crosses out no name
    for (const load of loadsOf(state.order)) {
      pen.beginPath();
      for (const { time, ending, row } of wayOf(load)) pen.lineTo(this.x(time, ending), this.y(row) + below);
      pen.stroke();
    }
    if (order.due !== null) this.drawRule(this.x(order.due, true), order.late ? ALARM : INK);
  }

  outline(bar) {
    const [left, right] = this.sidesOf(bar), [top, tall] = this.heightOf(bar);
    Object.assign(this.pen, { strokeStyle: INK, lineWidth: 2 }).strokeRect(left - 1, top - 1, right - left + 1, tall + 2);
  }

  drawAxis(marks, dates) {
    const pen = Object.assign(this.pen, { fillStyle: "#586374", font: `12px ${FONT}`, textAlign: "left" }), widthOf = (text) => pen.measureText(text).width;
    pen.clearRect(0, 0, this.width, AXIS_HEIGHT);
    let free = this.margin;
    for (const { time, label } of marks) {
      const x = this.x(time) + 2;
      if (x < free || x + widthOf(label) > this.width) continue;
      pen.fillText(label, x, calendar ? 26 : 12);
      free = x + widthOf(label) + 8;
    }
    pen.fillStyle = INK;
    for (const { x, name } of this.dayNames(dates, widthOf)) pen.fillText(name, x, 10);
    for (const order of this.dueInView()) dueMark(pen, this.dueX(order), AXIS_HEIGHT - 8, order.late);
  }

  // Each day gets the longest name that it has room for. Where days are narrower than any, some are passed over.
  dayNames(dates, widthOf) {
    const found = [], places = [...dates.map(({ time }) => Math.max(this.margin, this.x(time)) + 2), this.width];
    const isCrowded = (this.width - this.margin) / dates.length < widthOf("Mo 28") + 4;
    let free = 0;
    dates.forEach(({ names }, n) => {
      const x = places[n], name = isCrowded ? names[1] : names.find((each) => widthOf(each) + 4 < places[n + 1] - x);
      if (!name || x < free || x + widthOf(name) > this.width) return;
      found.push({ x, name });
      free = x + widthOf(name) + (isCrowded ? 16 : 0);
    });
    return found;
  }

  drawNames(shown) {
    const pen = Object.assign(this.pen, { textAlign: "right", font: `${Math.min(12, this.rowHeight)}px ${FONT}` });
    pen.clearRect(0, 0, this.margin - 1, this.height);
    for (const line of shown) {
      const y = this.topOf(line) + (line.weight * this.rowHeight) / 2;
      pen.fillStyle = line.lanes ? "#586374" : INK;
      if (y > AXIS_HEIGHT) pen.fillText(fitted(pen, line.name, this.margin - 12), this.margin - 8, y);
    }
    pen.fillStyle = INK;
    if (dated) pen.fillText("Due", this.margin - 8, AXIS_HEIGHT - 8);
  }

  dueX(order) { return Math.max(this.margin + 5, this.x(Math.max(0, order.due), true)); }
  dueInView() {
    const orders = state.order === null ? plan.wholes : [wholeOf(state.order)];
    const shown = (order) => order.due !== null && position(Math.max(0, order.due), true) >= this.left && this.dueX(order) < this.width;
    return orders.filter(shown).sort((a, b) => a.late - b.late);
  }
}

const showsLevels = () => $("levels").checked;
const showsFormerPlaces = () => $("former").checked && !showsLevels();
const levelOf = (line) => showsLevels() && plan.levels[line.row];

// The corners of a load's way. It waits on the row of the machine where it stands.
function wayOf(load) {
  const corners = [], corner = (time, ending, row) => row >= 0 && corners.push({ time, ending, row });
  for (const bar of load.bars) {
    const isTrip = bar.kind === "loaded";
    if (isTrip) corner(bar.start, false, plan.machines.indexOf(bar.from));
    corner(bar.start, false, bar.row);
    corner(bar.end, true, bar.row);
    if (isTrip) corner(bar.end, true, plan.machines.indexOf(bar.to));
  }
  return corners;
}
