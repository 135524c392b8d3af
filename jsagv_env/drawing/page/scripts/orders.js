// Finding an order, and where its time goes.
function matchingOrders(text) {
  const wanted = text.trim().toLowerCase(), numbers = [...plan.wholes.keys()];
  const exact = numbers.filter((n) => plan.wholes[n].name.toLowerCase() === wanted);
  return exact.length ? exact : numbers.filter((n) => `${plan.wholes[n].name} ${plan.wholes[n].part ?? ""}`.toLowerCase().includes(wanted));
}

const isLateEvenAlone = (order) => order.late > 0 && plan.earliest[order.job] > order.due;
const shownPart = ([kind, title, , behind]) => title + (behind && `${kind === "link" ? ":" : ", behind"} ${behind}`);

function mainCause(order) {
  if (isLateEvenAlone(order)) return "late even if it were alone";
  const longest = plan.why[order.job]?.find(([kind]) => !["work", "travel", "release", "lead"].includes(kind));
  return longest ? `${shownSpan(longest[2])} ${longest[1]}` : null;
}

function stepsTable(job) {
  const loads = loadsOf(job), steps = loads.flatMap((load) => load.bars).filter((bar) => bar.kind === "work").sort(byTime);
  const table = element("table", "");
  fillTable(table, steps, [
    { title: "Load", value: (bar) => (loads.length > 1 ? loads.indexOf(plan.orders[bar.job]) + 1 : null) },
    { title: "Step", value: (bar) => bar.step, kind: "text" },
    { title: "Machine", value: (bar) => plan.rows[bar.row].name, show: middled },
    { title: "Start", value: (bar) => bar.start, show: (time) => shortTime(time) },
    { title: "End", value: (bar) => bar.end, show: (time) => shortTime(time, true) },
  ]);
  return table;
}

function timeTable(order) {
  const parts = plan.why[order.job], working = stops.length ? " of working time" : "";
  if (!parts) return [element("p", "hint", "For a plan of this size, 'jsagv why' says where the time goes.")];
  const rows = parts.map((part) => element("tr", "",
    element("td", "number", shownSpan(part[2])),
    element("td", "", block("share", { width: `${(100 * part[2]) / order.end}%` })),
    element("td", "text", shownPart(part))));
  return [element("p", "hint", `From the start of the plan, that is ${shownSpan(order.end)}${working}:`), element("table", "parts", element("tbody", "", ...rows))];
}

function explain(job) {
  $("why").hidden = job === null;
  if (job === null) return;
  const order = wholeOf(job), notes = [];
  const done = `is done at ${shownTime(order.end, true)}${order.due === null ? "" : `; ${lateness(order)}`}`;
  if (isLateEvenAlone(order)) notes.push(element("p", "late", `It would be late even alone: it cannot be done before ${shownTime(plan.earliest[order.job], true)}.`));
  if (order.promise !== null) {
    const chance = order.chance === null ? "" : `Its chance of being in time is ${percent(order.chance)}. `;
    notes.push(element("p", "", `${chance}You can promise ${shownTime(order.promise, true)}.`));
  }
  $("why-title").textContent = `${order.name} ${order.cancelled ? "is cancelled" : done}`;
  $("why-body").replaceChildren(element("div", "", ...notes, ...timeTable(order)), element("div", "", stepsTable(job)));
}
