// Each order's colour: by its lateness, its part or itself.
// Okabe and Ito's colours, which colour-blind readers can tell apart, each with the ink that shows on it.
const COLOURS = [["#0072b2", "#fff"], ["#e69f00", "#000"], ["#009e73", "#fff"], ["#cc79a7", "#000"], ["#56b4e9", "#000"], ["#f0e442", "#000"], ["#d55e00", "#fff"]];
const INK = "#1c2430", ALARM = "#b03e00", GREEN = "#007a4d", AMBER = "#f28000";
const LATENESS = { late: ["late", "#d55e00", "#fff"], tight: ["just in time", "#f0e442", "#000"], fine: ["in time", "#8ec6ea", "#000"], other: ["no due date", "#c3cad4", "#000"] };

// Beyond those seven, hues go round by the golden angle, in a dark and a light shade.
const nthColour = (n) => COLOURS[n] ?? (n % 2 ? [`hsl(${n * 137.508} 62% 74%)`, "#000"] : [`hsl(${n * 137.508} 58% 34%)`, "#fff"]);
const parts = new Map([...new Set(plan.orders.map((order) => order.part))].map((part, number) => [part, number]));
const standing = (order) => (order.due === null || order.cancelled ? "other" : order.late ? "late" : order.due - order.end < 4 * plan.tolerance ? "tight" : "fine");

function colourBy(scheme) {
  state.scheme = scheme;
  plan.orders.forEach((order) => {
    order.colours = scheme === "lateness" ? LATENESS[standing(order)].slice(1) : nthColour(scheme === "part" ? parts.get(order.part) : order.whole);
  });
}
const colourOf = (job) => plan.orders[job].colours[0], inkOf = (job) => plan.orders[job].colours[1];
colourBy(plan.wholes.length > COLOURS.length && plan.orders.some((order) => order.due !== null) ? "lateness" : "order");

const FORMER = "#7b3294"; // where a moved operation was
