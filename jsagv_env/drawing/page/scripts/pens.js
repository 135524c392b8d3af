// What all drawing on a canvas needs.
const FONT = 'system-ui, "Noto Sans CJK SC", sans-serif';

function pattern(ground, ink, path) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }), pen = tile.getContext("2d");
  Object.assign(pen, { fillStyle: ground, strokeStyle: ink });
  pen.fillRect(0, 0, 6, 6);
  pen.stroke(new Path2D(path));
  return pen.createPattern(tile, "repeat");
}
const STRIPES = "M0 6L6 0", CROSSES = "M0 0L6 6M0 6L6 0", LINES = "M0 2.5H6";

// A canvas's pen, cleared and as sharp as the screen.
function penFor(canvas, width, height, sharpness = devicePixelRatio) {
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * sharpness)));  // an empty canvas cannot be copied
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(sharpness, 0, 0, sharpness, 0, 0);
  pen.clearRect(0, 0, width, height);
  return Object.assign(pen, { font: `12px ${FONT}`, textBaseline: "middle", textAlign: "center", globalAlpha: 1, lineWidth: 1 });
}

// Names often differ only at their ends, so the middle is left out.
function fitted(pen, text, width) {
  const letters = [...text], cut = (count) => `${letters.slice(0, count >> 1).join("")}…${letters.slice(-((count + 1) >> 1)).join("")}`;
  if (pen.measureText(text).width <= width) return text;
  let count = Math.min(40, letters.length - 1);
  while (count > 1 && pen.measureText(cut(count)).width > width) count--;
  return cut(count);
}

function dueMark(pen, x, y, late) {
  const mark = new Path2D(`M${x - 5} ${y - 5}h10l-5 10z`);
  Object.assign(pen, { fillStyle: late ? ALARM : "#fff", strokeStyle: late ? ALARM : INK, lineWidth: 1 });
  pen.fill(mark);
  pen.stroke(mark);
}

// In the top left corner of a bar.
function movedMark(pen, x, y) {
  pen.fillStyle = FORMER;
  pen.fill(new Path2D(`M${x} ${y}h8l-8 8z`));
}
