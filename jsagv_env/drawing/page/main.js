// What the controls do.
const orderRows = fillOrders();
let playing = 0;

function setTime(time) {
  state.time = clamp(time, 0, span);
  $("slider").value = (state.time / span) * $("slider").max;
  $("clock").value = $("floor-clock").textContent = shownTime(state.time, state.time === span);
  chart.placeCursor();
  floor.draw();
}

function follow() {
  const place = position(state.time), width = chart.right - chart.left;
  if (place < chart.left || place > chart.right) chart.show(place - 0.1 * width, place + 0.9 * width);
}

function choose(job) {
  orderRows[plan.orders[state.order]?.whole]?.classList.remove("chosen");
  state.order = job;
  orderRows[plan.orders[job]?.whole]?.classList.add("chosen");
  $("order").value = plan.wholes[plan.orders[job]?.whole]?.job ?? "";
  explain(job);
  chart.redraw();
  floor.draw();
}

function recolour(scheme) {
  colourBy(scheme);
  $("scheme").value = scheme;
  for (const order of plan.wholes) order.swatch.style.background = colourOf(order.job);
  drawLegend();
  chart.redraw();
  floor.draw();
}

// At the normal pace, an AGV makes about a trip a second.
function play(on) {
  cancelAnimationFrame(playing);
  playing = 0;
  $("play").textContent = on ? "Pause" : "Play";
  if (!on) return;
  if (state.time >= span) setTime(0);
  const seconds = Math.max(15, ...plan.rows.map((row) => row.kinds.loaded?.length ?? 0));
  let before = performance.now();
  playing = requestAnimationFrame(function advance() {
    const now = performance.now();
    setTime(state.time + (((now - before) / 1000) * $("pace").value * span) / seconds);
    follow();
    before = now;
    if (state.time < span) playing = requestAnimationFrame(advance); else play(false);
  });
}

function tell(thing, event) {
  const tip = $("tip");
  tip.hidden = !thing;
  if (!thing) return;
  tip.textContent = thing.lines.join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - 380))}px`;
  tip.style.top = `${event.clientY + (event.clientY + tip.offsetHeight + 20 > innerHeight ? -tip.offsetHeight - 10 : 16)}px`;
}

let drag = null;
$("chart").onpointerdown = (event) => {
  drag = { x: event.clientX, y: event.clientY, left: chart.left, right: chart.right, scrolled: $("viewport").scrollTop, moved: false };
  $("chart").setPointerCapture(event.pointerId);
};
$("chart").onpointermove = (event) => {
  if (drag) drag.moved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 4;
  tell(drag?.moved ? null : chart.thingAt(event.offsetX, event.offsetY), event);
  if (!drag?.moved) return;
  const shift = (drag.x - event.clientX) / chart.scale;
  $("viewport").scrollTop = drag.scrolled + drag.y - event.clientY;
  chart.show(drag.left + shift, drag.right + shift);
};
$("chart").onpointerup = (event) => {
  if (drag && !drag.moved) {
    const job = chart.thingAt(event.offsetX, event.offsetY)?.job ?? null;
    if (job === null && event.offsetY < chart.top) setTime(timeAt(chart.positionAt(event.offsetX)));
    else choose(job === state.order ? null : job);
  }
  drag = null;
};
$("chart").onpointercancel = () => { drag = null; };
$("chart").addEventListener("wheel", (event) => {
  const whole = chart.right - chart.left > position(span, true);
  // Over the names, or with nothing left to zoom out, the wheel scrolls as usual.
  if (event.offsetX < chart.margin || (whole && event.deltaY > 0 && !event.ctrlKey)) return;
  event.preventDefault();
  const shift = event.deltaX / chart.scale;
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.show(chart.left + shift, chart.right + shift);
  else chart.zoom(Math.exp(clamp(event.deltaY * (event.deltaMode ? 30 : 1), -300, 300) / 400), chart.positionAt(event.offsetX));
}, { passive: false });
$("chart").onkeydown = (event) => {
  const pan = (share) => chart.show(...[chart.left, chart.right].map((side) => side + share * (chart.right - chart.left)));
  ({ "+": () => chart.zoom(0.5), "-": () => chart.zoom(2), ArrowLeft: () => pan(-0.2), ArrowRight: () => pan(0.2), Escape: () => choose(null) })[event.key]?.();
};
$("floor").onpointermove = (event) => tell(floor.thingAt(event.offsetX, event.offsetY), event);
$("chart").onpointerleave = $("floor").onpointerleave = () => tell(null);
$("viewport").onscroll = () => chart.redraw();
$("zoom-in").onclick = () => chart.zoom(0.5);
$("zoom-out").onclick = () => chart.zoom(2);
$("zoom-all").onclick = () => chart.show(0, Infinity);
$("to-scale").onchange = () => { layOutPauses($("to-scale").checked); chart.show(0, Infinity); };
$("levels").onchange = () => chart.redraw();
$("play").onclick = () => play(!playing);
$("slider").oninput = () => { setTime(($("slider").value / $("slider").max) * span); follow(); };
$("ghosts").onchange = () => chart.redraw();
$("scheme").onchange = () => recolour($("scheme").value);
$("find").oninput = () => {
  const orders = matchingOrders($("find").value);
  state.found = $("find").value.trim() ? new Set(orders) : null;
  orderRows.forEach((row, order) => { row.hidden = !(state.found?.has(order) ?? true); });
  choose(state.found && orders.length === 1 ? plan.wholes[orders[0]].job : null);
};
$("order").onchange = () => choose($("order").value === "" ? null : Number($("order").value));
plan.wholes.forEach(({ name, job }, order) => {
  $("order").add(new Option(name, job));
  orderRows[order].onclick = () => choose(job === state.order ? null : job);
});
onresize = () => { chart.redraw(); if (!chart.printing) { floor.layOut(); floor.draw(); } };
onbeforeprint = onafterprint = (event) => { chart.printing = event.type === "beforeprint"; chart.draw(); };

$("pauses").hidden = !pauses.length;
$("and-batteries").hidden = $("battery-hint").hidden = !plan.batteries.length;
$("waits-hint").hidden = !plan.floor.waits.length;
$("ghosts-label").hidden = !plan.moved.length;
for (const option of [...$("scheme").options]) if ({ lateness: !chart.dated, part: parts.size < 2 }[option.value]) option.remove();
fillShares();
layOutPauses(false);
chart.show(0, Infinity);
chart.draw();
floor.layOut();
setTime(state.time);
recolour(state.scheme);
