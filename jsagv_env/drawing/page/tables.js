// The tables of orders, and of machines and AGVs. Names only ever become text nodes.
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

// A column has a title, the value to sort by, and how to show that. One without values is left out.
function fillTable(table, items, allColumns) {
  const columns = allColumns.filter((column) => items.some((item) => column.value(item) !== null));
  const rows = items.map((item, number) => element("tr", "", ...columns.map(({ value, show = String, numeric, alarm }) => {
    const classes = [numeric && "number", alarm && value(item) > 0 && "late"].filter(Boolean).join(" ");
    return element("td", classes, ...(value(item) === null ? [] : [show(value(item), item, number)].flat()));
  })));
  const body = element("tbody", "", ...rows), names = new Intl.Collator(undefined, { numeric: true });
  const heads = columns.map(({ title, value, numeric }) => {
    // In print, a browser repeats no heading that holds a button.
    const head = element("th", numeric ? "number" : "", element("button", "", title), element("span", "printed", title));
    head.onclick = () => {
      const sign = (head.ariaSort ?? (numeric ? "ascending" : "descending")) === "ascending" ? -1 : 1, values = items.map(value);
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

function fillOrders() {
  // The year is left to the summary.
  const ending = (time) => shownTime(time, true).replace(/ \d{4}-/, " ");
  const change = (order) => (!plan.compared ? null : Math.abs(order.moved ?? 0) > plan.tolerance ? order.moved : 0);
  const table = fillTable($("orders"), plan.wholes, [
    { title: "Order", value: (order) => order.name, show: (name, order) => [order.swatch = block("swatch", {}), middled(name)] },
    { title: "Part", value: (order) => order.part, show: middled },
    { title: "Qty", value: (order) => order.quantity, numeric: true },
    { title: "Due", value: (order) => order.due, show: ending },
    { title: "Done", value: (order) => order.end, show: (end, order) => (order.cancelled ? "cancelled" : ending(end)) },
    { title: "Late", value: (order) => (order.due === null ? null : order.late), show: (late) => (late ? shownSpan(late) : "–"), numeric: true, alarm: true },
    {
      title: "Change", value: change, numeric: true,
      show: (moved, order) => (order.moved === null ? "new" : moved ? `${shownSpan(Math.abs(moved))} ${moved > 0 ? "later" : "sooner"}` : "–"),
    },
  ]);
  table.sortBy(chart.dated ? "Late" : "Change");
  return table.rows;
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
    ...Object.entries(parts).map(([part, [title, background]]) => ({
      title: element("span", "", block("swatch", { background }), title), numeric: true,
      value: (row) => (applies(row, part) ? row.shares[part] : null), show: (share) => `${(100 * share).toFixed(0)}%`,
    })),
    { title: "Places needed", value: (row) => plan.levels[plan.rows.indexOf(row)]?.needs ?? null, numeric: true },
    { title: "Share of the plan's time", value: (row) => row.shares.idle, show: split },
  ]);
}
