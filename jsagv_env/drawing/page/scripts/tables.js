// The tables of orders, of moved work, and of machines and AGVs. Names only ever become text nodes.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}
function block(className, style) {
  const made = element("span", className);
  Object.assign(made.style, style);
  return made;
}

// A column has a title, perhaps a colour, the value to sort by, and how to show that. One without values is left out.
function fillTable(table, items, allColumns) {
  const columns = allColumns.filter((column) => items.some((item) => column.value(item) !== null));
  const rows = items.map((item) => element("tr", "", ...columns.map(({ value, show = String, kind = "", alarm }) => {
    const classes = alarm && value(item) > 0 ? `${kind} late` : kind;
    return element("td", classes, ...(value(item) === null ? [] : [show(value(item), item)].flat()));
  })));
  const body = element("tbody", "", ...rows), names = new Intl.Collator(undefined, { numeric: true });
  const heads = columns.map(({ title, colour, value, kind = "" }) => {
    const label = () => (colour ? [block("swatch", { background: colour }), title] : [title]);
    // In print, a browser repeats no heading that holds a button.
    const head = element("th", kind, element("button", "", ...label()), element("span", "printed", ...label()));
    head.onclick = () => {
      const sign = (head.ariaSort ?? (kind === "number" ? "ascending" : "descending")) === "ascending" ? -1 : 1, values = items.map(value);
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const compare = (a, b) => (a === null) - (b === null) || sign * (typeof a === "string" ? names.compare(a, b) : a - b);
      body.append(...[...items.keys()].sort((a, b) => compare(values[a], values[b])).map((number) => rows[number]));
    };
    return head;
  });
  table.append(element("thead", "", element("tr", "", ...heads)), body);
  return { rows, sortBy: (title) => heads[columns.findIndex((column) => column.title === title)]?.click() };
}

const ORDER_COLUMNS = {
  due: { title: "Due", value: (order) => order.due, show: (_, order) => withoutYear(order.dueText) },
  done: { title: "Done", value: (order) => order.end, show: (end, order) => (order.cancelled ? "cancelled" : shortTime(end, true)) },
  late: { title: "Late", value: (order) => (order.due === null ? null : order.late), show: (late) => (late ? shownSpan(late) : "–"), kind: "number", alarm: true },
  chance: { title: "Chance", value: (order) => order.chance, show: percent, kind: "number" },
};

// The late orders and those at risk, with the longest of their waits.
function fillAttention() {
  const orders = plan.wholes.filter((order) => order.late || order.atRisk).sort((a, b) => b.late - a.late || a.chance - b.chance);
  $("attention-section").hidden = !orders.length;
  const columns = [{ title: "Order", value: (order) => order.name, show: middled }, ...Object.values(ORDER_COLUMNS), { title: "Why", value: mainCause, kind: "text" }];
  return fillTable($("attention"), orders, columns).rows.map((row, number) => [row, orders[number].job]);
}

function fillOrders() {
  const change = (moved, order) => (order.moved === null ? "new" : moved ? `${shownSpan(Math.abs(moved))} ${moved > 0 ? "later" : "sooner"}` : "–");
  const table = fillTable($("orders"), plan.wholes, [
    { title: "Order", value: (order) => order.name, show: (name, order) => [order.swatch = element("span", ""), middled(name)] },
    { title: "Part", value: (order) => order.part, show: middled },
    { title: "Qty", value: (order) => order.quantity, kind: "number" },
    ...Object.values(ORDER_COLUMNS),
    { title: "Promise", kind: "number", value: (order) => order.promise, show: (time) => shortTime(time, true) },
    { title: "Change", value: (order) => (plan.compared ? order.moved ?? 0 : null), show: change, kind: "number" },
  ]);
  table.sortBy(dated ? "Late" : "Change");
  return table.rows;
}

function fillMoves() {
  $("moves-section").hidden = !plan.moves.length;
  const table = fillTable($("moves"), plan.moves, [
    { title: "Order", value: ({ bar }) => plan.orders[bar.job].name, show: middled },
    { title: "Step", value: ({ bar }) => bar.step, kind: "text" },
    { title: "Was on", value: (move) => move.machine, show: middled },
    { title: "Was at", value: (move) => move.start, show: (time) => shortTime(time) },
    { title: "Now on", value: ({ bar }) => plan.rows[bar.row].name, show: middled },
    { title: "Now at", value: ({ bar }) => bar.start, show: (time) => shortTime(time) },
  ]);
  return table.rows.map((row, number) => [row, plan.moves[number].bar.job]);
}

function middled(name) {
  const letters = [...name], cell = element("span", "", letters.length > 26 ? `${letters.slice(0, 11).join("")}…${letters.slice(-14).join("")}` : name);
  return Object.assign(cell, { title: name });
}

function fillShares() {
  const parts = { working: ["Working", "#0072b2"], changeover: ["Changing over", "#e69f00"], empty: ["Driving empty", "#56b4e9"], waiting: ["Held up", "#d55e00"], charging: ["Charging", GREEN], unavailable: ["Unavailable", INK], idle: ["Idle", "#e8ecf1"] };
  const applies = (row, part) => ({ changeover: plan.rows.indexOf(row) < plan.machines.length, empty: plan.rows.indexOf(row) >= plan.machines.length, unavailable: row.shares.unavailable > 0 })[part] ?? part in row.shares;
  const split = (_, row) => element("div", "split", ...Object.entries(parts).map(([part, [, background]]) => block("", { background, width: `${100 * (row.shares[part] ?? 0)}%` })));
  fillTable($("shares"), plan.rows, [
    { title: "Name", value: (row) => row.name, show: middled },
    ...Object.entries(parts).map(([part, [title, colour]]) => ({ title, colour, kind: "number", value: (row) => (applies(row, part) ? row.shares[part] : null), show: percent })),
    { title: "Places needed", value: (row) => plan.levels[plan.rows.indexOf(row)]?.needs ?? null, kind: "number" },
    { title: "Share of the time", value: (row) => row.shares.idle, show: split },
  ]);
}
