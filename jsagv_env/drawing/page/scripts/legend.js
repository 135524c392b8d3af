// The key to what the chart shows just now.
const sampleOf = (fill, height = 0.76) => (pen) => { pen.fillStyle = fill; pen.fillRect(0, 8 - 9 * height, 26, 18 * height); };

function colourEntries() {
  if (state.scheme === "lateness") {
    const used = Object.values(LATENESS).filter((colour) => plan.wholes.some((order) => order.colour === colour));
    return used.map(({ name, fill }) => [name, sampleOf(fill)]);
  }
  const entries = [];
  if (state.scheme === "part") {
    const names = new Intl.Collator(undefined, { numeric: true });
    const own = [...partColours].filter(([, colour]) => colour !== OTHER).sort(([a], [b]) => names.compare(a, b));
    entries.push(...own.map(([part, { fill }]) => [part, sampleOf(fill)]));
    if (own.length < partColours.size) entries.push(["other parts", sampleOf(OTHER.fill)]);
  }
  if (plan.wholes.some((order) => order.late)) entries.push(["of a late order", (pen) => { sampleOf(GREY)(pen); pen.fillStyle = ALARM; pen.fillRect(0, 1, 26, 3); }]);
  return entries;
}

function barEntries() {
  const kinds = Object.entries(KINDS).filter(([kind, { fill }]) => fill && plan.rows.some((row) => row.kinds[kind]));
  const entries = [...colourEntries(), ...kinds.map(([, { name, fill, height }]) => [name, sampleOf(fill, height)])];
  if (plan.moves.length) entries.push(["moved", (pen) => { sampleOf(GREY)(pen); movedMark(pen, 0, 1); }]);
  if (plan.moves.length && showsFormerPlaces()) entries.push(["where moved work was", sampleOf(FORMER, 0.12)]);
  if (plan.now !== null) entries.push(["had begun", (pen) => { sampleOf(GREY)(pen); pen.fillStyle = INK; pen.fillRect(0, 13, 26, 2); }]);
  return entries;
}

function levelEntries() {
  const entries = [["orders at a machine", sampleOf(LEVEL_FILLS[0], 0.4)]];
  if (plan.levels.some((level) => level.places)) entries.push(["all its places are taken", sampleOf(LEVEL_FILLS[1])]);
  if (plan.batteries.length) entries.push(["charge of a battery", sampleOf(GREEN)]);
  else entries.push(["loaded run", sampleOf(colourOf(0), KINDS.loaded.height)], [KINDS.empty.name, sampleOf(KINDS.empty.fill, KINDS.empty.height)]);
  return entries;
}

function sample(draw, width = 26) {
  const canvas = element("canvas", "sample");
  canvas.style.width = `${width}px`;
  draw(penFor(canvas, width, 16, 2));
  return canvas;
}

function drawLegend() {
  const entries = showsLevels() ? levelEntries() : barEntries();
  if (plan.resources.length) entries.push(["resource partly in use", sampleOf(RESOURCE_FILLS[0], 0.4)], ["fully in use", sampleOf(RESOURCE_FILLS[1])]);
  if (gaps.length) entries.push(["nothing works", sampleOf(GAP_FILL, 1)]);
  if (dated) entries.push(["due, in time", (pen) => dueMark(pen, 18, 8, false)], ["due, late", (pen) => dueMark(pen, 18, 8, true)]);
  $("legend").replaceChildren(...entries.map(([name, draw]) => element("span", "", sample(draw), name)));
}
