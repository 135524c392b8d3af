// The replay on the floor plan.
const floor = {
  stations: plan.floor.pointOf.map((point, station) => (point === null ? null : station)).filter((station) => station !== null),

  // The points in pixels, and the picture of all that does not move.
  layOut() {
    const canvas = $("floor"), { points, links } = plan.floor, border = 36;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    const [across, down] = [0, 1].map((axis) => points.reduce((most, point) => Math.max(most, point[axis]), 1e-3));
    const scale = Math.min((this.width - 2 * border) / across, (this.height - 2 * border) / down);
    this.points = points.map(([x, y]) => [this.width / 2 + (x - across / 2) * scale, this.height / 2 - (y - down / 2) * scale]);
    this.side = clamp(110 / Math.sqrt(this.stations.length), 5, 24);
    this.radius = clamp(this.side / 2.6, 4, 9);
    this.ground = document.createElement("canvas");
    const pen = penFor(this.ground, this.width, this.height, 2), linked = new Set(links.map(String));
    Object.assign(pen, { strokeStyle: "#cfd5de", fillStyle: "#9aa4b2", lineWidth: 3, lineCap: "round" });
    for (const [from, to] of links) {
      const [[x, y], [toX, toY]] = [this.points[from], this.points[to]];
      pen.stroke(new Path2D(`M${x} ${y}L${toX} ${toY}`));
      if (linked.has(String([to, from])) || Math.hypot(toX - x, toY - y) < 24) continue;
      pen.save();
      pen.translate((x + toX) / 2, (y + toY) / 2);
      pen.rotate(Math.atan2(toY - y, toX - x));
      pen.fill(new Path2D("M5 0L-4 4V-4z"));
      pen.restore();
    }
    pen.fillStyle = "rgba(242, 128, 0, 0.28)";
    for (const [point, , time] of plan.floor.waits) {
      pen.beginPath();
      pen.arc(...this.points[point], 30 * Math.sqrt(time / plan.floor.waits[0][2]), 0, 2 * Math.PI);
      pen.fill();
    }
    this.nameStations(pen);
  },

  spot(station) { return this.points[plan.floor.pointOf[station]]; },

  // Each name takes the first free side of its station; where none is free, pointing tells it. AGVs stand below.
  nameStations(pen) {
    const half = this.side / 2, taken = this.stations.map((station) => [...this.spot(station), half, half]);
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", font: `${this.side > 14 ? 12 : 10}px ${FONT}` });
    for (const station of this.stations) {
      const name = fitted(pen, plan.stations[station], 110), [x, y] = this.spot(station), wide = pen.measureText(name).width / 2 + 2, tall = 7;
      const box = [[0, -1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1], [0, 1]]
        .map(([right, down]) => [clamp(x + right * (half + wide + 2), wide, this.width - wide), y + down * (half + tall + 3), wide, tall])
        .find(([boxX, boxY]) => taken.every(([otherX, otherY, w, h]) => Math.abs(boxX - otherX) >= wide + w || Math.abs(boxY - otherY) >= tall + h));
      if (!box) continue;
      taken.push(box);
      pen.strokeText(name, box[0], box[1]);
      pen.fillText(name, box[0], box[1]);
    }
  },

  // The point after a share of the way, along the tracks if there are any.
  along(from, to, share) {
    const before = plan.floor.ways[from], way = [plan.floor.pointOf[to]];
    while (before && before[way[0]] >= 0 && way.length <= before.length) way.unshift(before[way[0]]);
    const points = (way.length > 1 ? way : [plan.floor.pointOf[from], ...way]).map((point) => this.points[point]);
    const lengths = points.slice(1).map(([x, y], n) => Math.hypot(x - points[n][0], y - points[n][1]));
    let left = share * lengths.reduce((sum, length) => sum + length, 0);
    for (const [n, length] of lengths.entries()) {
      if (left < length) return points[n].map((start, axis) => start + ((points[n + 1][axis] - start) * left) / length);
      left -= length;
    }
    return points.at(-1);
  },

  onTracks(number, time) {
    const drives = plan.floor.drives[number], drive = drives[firstWhere(drives, ([enter]) => enter > time) - 1];
    if (!drive) return this.spot(plan.agvStarts[number]);
    const [enter, leave, from, to] = drive, share = time < leave ? (time - enter) / (leave - enter) : 1;
    return this.points[from].map((start, axis) => start + (this.points[to][axis] - start) * share);
  },

  // Where an AGV is, and the order that it carries.
  agvAt(number, time) {
    const row = plan.rows[plan.machines.length + number], latest = (bars = []) => bars[firstWhere(bars, (bar) => bar.start > time) - 1];
    const [empty, loaded] = [latest(row.kinds.empty), latest(row.kinds.loaded)], run = empty && !(loaded?.start >= empty.start) ? empty : loaded;
    if (plan.floor.drives) return { spot: this.onTracks(number, time), job: loaded?.end > time ? loaded.job : undefined, row };
    if (!run || run.end <= time) return { spot: this.spot(run ? run.to : plan.agvStarts[number]), row };
    const standing = (until) => ["handling", "down", "held"].reduce((sum, kind) => {
      const bars = row.kinds[kind] ?? [];
      for (let n = firstWhere(bars, (bar) => bar.end > run.start); bars[n]?.start < until; n++) sum += Math.min(until, bars[n].end) - Math.max(run.start, bars[n].start);
      return sum;
    }, 0);
    const share = (time - run.start - standing(time)) / (run.end - run.start - standing(run.end));
    return { spot: this.along(run.from, run.to, clamp(share || 0, 0, 1)), job: run === loaded ? run.job : undefined, row };
  },

  waitingAt(time) {
    const counts = plan.stations.map(() => 0);
    for (const order of plan.orders) {
      const bar = order.bars[firstWhere(order.bars, (each) => each.start > time) - 1];
      if (bar ? bar.end <= time : order.release <= time) counts[bar ? bar.to ?? plan.machines[bar.row] : order.at]++;
    }
    return counts;
  },

  draw() {
    const time = state.time, pen = penFor($("floor"), this.width, this.height, 2), side = this.side, waiting = this.waitingAt(time);
    const paint = (shape, row, job) => {
      const lit = job !== undefined && isLit(job), down = row && barAt(row, "down", time);
      pen.fillStyle = lit ? colourOf(job) : job !== undefined ? GREY : down ? KINDS.down.fill : row && barAt(row, "changeover", time) ? KINDS.changeover.fill : "#fff";
      const edge = down ? ALARM : row && (barAt(row, "held", time) ? AMBER : barAt(row, "charge", time) && GREEN);
      Object.assign(pen, { strokeStyle: edge || INK, lineWidth: edge ? 3 : 1.3 });
      pen.fill(shape);
      pen.stroke(shape);
      return lit ? inkOf(job) : INK;
    };
    pen.drawImage(this.ground, 0, 0, this.width, this.height);
    pen.font = `11px ${FONT}`;
    for (const station of this.stations) {
      const [x, y] = this.spot(station), row = plan.rows[plan.machines.indexOf(station)];
      pen.fillStyle = paint(new Path2D(`M${x - side / 2} ${y - side / 2}h${side}v${side}h${-side}z`), row, row && barAt(row, "work", time)?.job);
      if (!waiting[station] || side <= 12) continue;
      if (row && (barAt(row, "changeover", time) || barAt(row, "down", time))) Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4 }).strokeText(waiting[station], x, y + 0.5);
      pen.fillText(waiting[station], x, y + 0.5);
    }
    this.ringsAt(time).forEach(({ spot: [x, y], job, row }, number) => {
      const ring = new Path2D();
      ring.arc(x, y, this.radius, 0, 2 * Math.PI);
      pen.fillStyle = paint(ring, row, job);
      if (this.radius > 6) pen.fillText(number, x, y + 0.5);
      for (const [fill, share] of plan.batteries.length ? [[GREY, 1], [GREEN, batteryAt(number, time)]] : []) {
        pen.fillStyle = fill;
        pen.fillRect(x - this.radius, y + this.radius + 2, 2 * this.radius * share, 3);
      }
    });
    listAgvs(time);
  },

  // AGVs in one place stand side by side, and below the station if that is one.
  ringsAt(time) {
    const agvs = plan.agvStarts.map((_, number) => this.agvAt(number, time)), apart = 2 * this.radius + 3;
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]), groups = [];
    for (const agv of agvs) {
      const group = groups.find(([first]) => distance(first.spot, agv.spot) < apart);
      if (group) group.push(agv); else groups.push([agv]);
    }
    for (const group of groups) {
      const [x, y] = group[0].spot, atStation = this.stations.some((station) => distance(this.spot(station), [x, y]) < 0.01);
      group.forEach((agv, place) => { agv.spot = [x + apart * (place - (group.length - 1) / 2), atStation ? y + this.side / 2 + this.radius : y]; });
    }
    return agvs;
  },

  thingAt(x, y) {
    const station = this.stations.find((each) => Math.hypot(this.spot(each)[0] - x, this.spot(each)[1] - y) < this.side);
    const near = (point) => Math.hypot(this.points[point][0] - x, this.points[point][1] - y) < this.side;
    const waits = plan.floor.waits.filter(([point]) => near(point)).slice(0, 3).map(([, name, time]) => `AGVs wait ${shownSpan(time)} in all at ${name}`);
    if (station === undefined) return waits.length ? { lines: waits } : null;
    const row = plan.rows[plan.machines.indexOf(station)], bar = row && barAt(row, "work", state.time);
    return { lines: [...(bar ? described(bar) : [plan.stations[station]]), ...(plan.floor.plugs[station] ? [`Plugs: ${plan.floor.plugs[station]}`] : []), ...waits] };
  },
};

// What an AGV does, in words.
function doing(number, time) {
  const row = plan.rows[plan.machines.length + number], now = (kind) => barAt(row, kind, time), at = (station) => plan.stations[station];
  const loaded = now("loaded"), empty = now("empty"), held = now("held") ? `, held up at ${now("held").step}` : "";
  if (now("down")) return "is down";
  if (now("charge")) return `charges at ${now("charge").step}`;
  if (loaded) return `carries ${plan.orders[loaded.job].name} to ${at(loaded.to)}${held}`;
  if (empty) return `drives empty to ${at(empty.to)}${held}`;
  const runs = ["empty", "loaded"].map((kind) => row.kinds[kind]?.[firstWhere(row.kinds[kind], (bar) => bar.start > time) - 1]);
  const last = runs.filter(Boolean).sort(byTime).at(-1);
  return `${held ? "waits" : "stands"} at ${at(last ? last.to : plan.agvStarts[number])}`;
}

function listAgvs(time) {
  $("agvs").replaceChildren(...plan.agvStarts.map((_, number) => element("tr", "",
    element("th", "", plan.rows[plan.machines.length + number].name),
    element("td", "text", doing(number, time)),
    element("td", "number", plan.batteries.length ? `battery ${percent(batteryAt(number, time))}` : ""))));
}
