// On paper the chart comes in several sheets, each so short that its bars have names.
const PAPER_WIDTH = 1040, PAPER_HEIGHT = 640, MOST_SHEETS = 12;

function drawSheets() {
  const first = position(plan.now ?? 0, true), whole = position(span, true) * 1.005 - first;
  const count = clamp(Math.ceil(whole / opening - 0.2), 1, MOST_SHEETS), sheet = new Chart();
  sheet.rowHeight = Math.min(24, (PAPER_HEIGHT - AXIS_HEIGHT) / linesHeight);
  Object.assign(sheet, { width: PAPER_WIDTH, height: Math.ceil(AXIS_HEIGHT + linesHeight * sheet.rowHeight) });
  $("sheets").replaceChildren(...Array.from({ length: count }, (_, number) => {
    const canvas = element("canvas", "");
    Object.assign(sheet, { left: first + (whole * number) / count, right: first + (whole * (number + 1)) / count });
    sheet.paint(penFor(canvas, sheet.width, sheet.height, 2.5));
    return canvas;
  }));
}

onbeforeprint = drawSheets;
onafterprint = () => $("sheets").replaceChildren();
