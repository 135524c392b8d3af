// What the controls do, and how the page begins.
const orderRows = fillOrders();
let playing = 0;

function setTime(time) {
  state.time = clamp(time, 0, span);
  $("slider").value = (state.time / span) * $("slider").max;
  $("clock").value = shownTime(state.time, state.time === span);
  chart.placeCursor();
  floor.draw();
}

function choose(job) {
  orderRows[plan.orders[state.order]?.whole]?.classList.remove("chosen");
  state.order = job;
  if (state.bar?.job !== job) state.bar = null;
  orderRows[plan.orders[job]?.whole]?.classList.add("chosen");
  $("order").value = job === null ? "" : wholeOf(job).job;
  explain(job);
  chart.redraw();
  floor.draw();
}

// For an order that was chosen outside the chart.
function bringIntoView(job) {
  choose(job);
  if (job === null) return;
  chart.showOrder(job);
  $("schedule").scrollIntoView();
}

function find() {
  const text = $("find").value.trim(), orders = matchingOrders(text);
  state.found = text ? new Set(orders) : null;
  orderRows.forEach((row, order) => { row.hidden = !(state.found?.has(order) ?? true); });
  $("found").value = !text || orders.length === 1 ? "" : orders.length ? `${orders.length} orders match` : "No order or part matches";
  bringIntoView(text && orders.length === 1 ? plan.wholes[orders[0]].job : null);
}

// As the controls for the looks of the chart stand.
function restyle() {
  colourBy($("scheme").value);
  layOutLines(!showsLevels());
  for (const order of plan.wholes) order.swatch.replaceChildren(sample(sampleOf(order.colour.fill, 0.62), 11));
  drawLegend();
  chart.redraw();
  floor.draw();
}

// At the normal pace, an AGV makes about a trip a second. Time in which nothing works passes quickly.
function play(on) {
  cancelAnimationFrame(playing);
  playing = 0;
  $("play").textContent = on ? "Pause" : "Play";
  if (!on) return;
  if (state.time >= span) setTime(0);
  const seconds = Math.max(15, ...plan.rows.map((row) => row.kinds.loaded?.length ?? 0));
  let before = performance.now();
  playing = requestAnimationFrame(function advance() {
    const now = performance.now(), gap = gapAt(state.time);
    setTime((gap?.end ?? state.time) + (((now - before) / 1000) * $("pace").value * span) / seconds);
    chart.reach(state.time);
    before = now;
    if (state.time < span) playing = requestAnimationFrame(advance); else play(false);
  });
}

// The chart makes room, so that it and the floor are both in the window.
function showReplay() {
  document.body.classList.add("replaying");
  $("why").hidden = true;
  chart.draw();
  $("chart-frame").scrollIntoView();
}

$("viewport").onscroll = () => chart.redraw();
$("zoom-in").onclick = () => chart.zoom(0.5);
$("zoom-out").onclick = () => chart.zoom(2);
$("zoom-all").onclick = () => chart.show(0, Infinity);
$("to-scale").onchange = () => { layOutGaps($("to-scale").checked); drawLegend(); chart.show(0, Infinity); };
$("scheme").onchange = $("levels").onchange = $("former").onchange = restyle;
$("play").onclick = () => { if (!playing) showReplay(); play(!playing); };
$("slider").oninput = () => { setTime(($("slider").value / $("slider").max) * span); chart.reach(state.time); };
$("find").oninput = find;
$("order").onchange = () => bringIntoView($("order").value === "" ? null : Number($("order").value));
$("why-close").onclick = () => choose(null);
for (const { name, job } of plan.wholes) $("order").add(new Option(name, job));
for (const [row, job] of [...plan.wholes.map(({ job }, number) => [orderRows[number], job]), ...fillAttention(), ...fillMoves()]) {
  row.onclick = () => bringIntoView(job === state.order ? null : job);
}
onresize = () => { chart.redraw(); floor.layOut(); floor.draw(); };

$("to-scale-label").hidden = !stops.length && !plan.quiet.length;
$("and-batteries").hidden = $("battery-hint").hidden = !plan.batteries.length;
$("waits-hint").hidden = !plan.floor.waits.length;
$("former-label").hidden = !plan.moves.length;
$("details-section").hidden = !$("details").children.length;
for (const option of [...$("scheme").options]) if ({ lateness: !dated, part: partColours.size < 2 }[option.value]) option.remove();
$("scheme").value = usualScheme;
fillShares();
layOutGaps(false);
floor.layOut();
restyle();
chart.showOpening();
chart.draw();
setTime(state.time);
