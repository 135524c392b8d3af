// The mouse, fingers and keys on the chart and on the floor.
let drag = null;

function select(bar) {
  state.bar = bar ?? null;
  chart.redraw();
}

$("chart").onpointerdown = (event) => {
  drag = { x: event.clientX, y: event.clientY, left: chart.left, right: chart.right, scrolled: $("viewport").scrollTop, moved: false };
  $("chart").setPointerCapture(event.pointerId);
};
$("chart").onpointermove = (event) => {
  if (drag) drag.moved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 4;
  tell(drag?.moved ? null : thingAt(event.offsetX, event.offsetY), event.clientX, event.clientY);
  if (!drag?.moved) return;
  const shift = (drag.x - event.clientX) / chart.scale;
  $("viewport").scrollTop = drag.scrolled + drag.y - event.clientY;
  chart.show(drag.left + shift, drag.right + shift);
};
$("chart").onpointerup = (event) => {
  const isClick = drag && !drag.moved;
  drag = null;
  if (!isClick) return;
  const thing = thingAt(event.offsetX, event.offsetY), job = thing?.job ?? null, again = job === state.order && (thing?.bar ?? null) === state.bar;
  if (job === null && event.offsetY < AXIS_HEIGHT) setTime(timeAt(chart.positionAt(event.offsetX)));
  else choose(again ? null : job);
  select(again ? null : thing?.bar);
  tell(thing, event.clientX, event.clientY);
};
$("chart").onpointercancel = () => { drag = null; };
$("chart").addEventListener("wheel", (event) => {
  const whole = chart.right - chart.left > position(span, true);
  // Over the names, or with nothing left to zoom out, the wheel scrolls as usual.
  if (event.offsetX < chart.margin || (whole && event.deltaY > 0 && !event.ctrlKey)) return;
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.pan(event.deltaX / (chart.width - chart.margin));
  else chart.zoom(Math.exp(clamp(event.deltaY * (event.deltaMode ? 30 : 1), -300, 300) / 400), chart.positionAt(event.offsetX));
}, { passive: false });

$("floor").onpointermove = $("floor").onpointerup = (event) => tell(floor.thingAt(event.offsetX, event.offsetY), event.clientX, event.clientY);
// A finger leaves as soon as it is lifted, and what it has asked must stay.
$("chart").onpointerleave = $("floor").onpointerleave = (event) => { if (event.pointerType === "mouse") tell(null); };
$("chart").onblur = () => tell(null);
onscroll = () => { if (document.activeElement !== $("chart")) tell(null); };

// The bar so many places along its line, or in so many lines below. The first key takes the first bar in view.
function neighbour(along, down) {
  const used = lines.filter((line) => line.stops.length), from = state.bar;
  const nearest = ({ stops }, time) => stops[Math.min(stops.length - 1, firstWhere(stops, (bar) => bar.end > time))];
  if (!from || !used.includes(lineOf(from))) return used.length ? nearest(used[0], timeAt(chart.left)) : null;
  const line = used[clamp(used.indexOf(lineOf(from)) + down, 0, used.length - 1)];
  if (!line.stops.includes(from)) return nearest(line, from.start);
  return line.stops[clamp(line.stops.indexOf(from) + along, 0, line.stops.length - 1)];
}

function step(along, down) {
  const bar = neighbour(along, down);
  if (!bar) return;
  select(bar);
  chart.reach(bar.start);
  chart.reachLine(lineOf(bar));
  chart.draw();
  const box = $("chart").getBoundingClientRect();
  tell({ lines: described(bar) }, box.left + chart.sidesOf(bar)[0], box.top + chart.heightOf(bar)[0]);
}

$("chart").onkeydown = (event) => {
  const sideways = (way) => (event.shiftKey ? chart.pan(0.2 * way) : step(way, 0));
  const action = {
    ArrowLeft: () => sideways(-1),
    ArrowRight: () => sideways(1),
    ArrowUp: () => step(0, -1),
    ArrowDown: () => step(0, 1),
    Enter: () => (state.bar ? choose(state.bar.job) : step(0, 0)),
    "+": () => chart.zoom(0.5),
    "-": () => chart.zoom(2),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};
onkeydown = (event) => {
  if (event.key !== "Escape") return;
  choose(null);
  select(null);
  tell(null);
};
