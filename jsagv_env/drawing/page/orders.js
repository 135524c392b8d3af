// Finding an order, and where its time goes.
function matchingOrders(text) {
  const wanted = text.trim().toLowerCase(), numbers = [...plan.wholes.keys()];
  const exact = numbers.filter((n) => plan.wholes[n].name.toLowerCase() === wanted);
  return exact.length ? exact : numbers.filter((n) => `${plan.wholes[n].name} ${plan.wholes[n].part ?? ""}`.toLowerCase().includes(wanted));
}

function explain(job) {
  $("why").hidden = job === null;
  if (job === null) return;
  const order = plan.orders[job], alone = plan.earliest[job], found = plan.why[job];
  const verdict = order.cancelled ? "is cancelled" : `is done at ${shownTime(order.end, true)}${order.due === null ? "" : `; ${lateness(order)}`}`;
  const rows = (found ?? []).map(([title, time, behind]) => element("tr", "",
    element("td", "number", shownSpan(time)),
    element("td", "", block("share", { width: `${(100 * time) / order.end}%` })),
    element("td", "text", title, behind && `${title.endsWith("orders") ? ":" : ", behind"} ${behind}`)));
  $("why").replaceChildren(
    element("h2", "", `${order.name} ${verdict}`),
    element("p", "hint", found ? `From the start of the plan, that is ${shownSpan(order.end)}:` : "For a plan of this size, 'jsagv why' says where the time goes."),
    element("table", "", element("tbody", "", ...rows)),
    element("p", "late", order.late && alone > order.due ? `It would be late even alone: it cannot be done before ${shownTime(alone, true)}.` : ""),
  );
}
