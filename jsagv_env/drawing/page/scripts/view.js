// The chart on the screen: what it shows, and how that changes.
class ScreenChart extends Chart {
  show(left, right) {
    const whole = position(span, true) * 1.01, width = clamp(right - left, whole * 1e-6, whole);
    this.left = clamp(left, 0, whole - width);
    this.right = this.left + width;
    this.redraw();
  }

  showOpening() {
    const left = position(plan.now ?? 0, true) - 0.05 * opening;
    this.show(left, opening < span ? left + opening : Infinity);
  }

  zoom(factor, centre = (this.left + this.right) / 2) {
    factor = Math.max(factor, (position(span, true) * 1.01e-6) / (this.right - this.left));
    this.show(centre - (centre - this.left) * factor, centre + (this.right - centre) * factor);
  }

  pan(share) {
    const shift = share * (this.right - this.left);
    this.show(this.left + shift, this.right + shift);
  }

  // With the least change of what it shows.
  reach(time) {
    const place = position(time), width = this.right - this.left;
    if (place < this.left || place > this.right) this.show(place - 0.1 * width, place + 0.9 * width);
  }

  reachLine(line) {
    const top = line.top * this.rowHeight, room = this.height - AXIS_HEIGHT - line.weight * this.rowHeight;
    $("viewport").scrollTop = clamp($("viewport").scrollTop, top - room, top);
  }

  showOrder(job) {
    const bars = loadsOf(job).flatMap((load) => load.bars);
    if (!bars.length) return;
    const left = position(Math.min(...bars.map((bar) => bar.start))), right = position(Math.max(...bars.map((bar) => bar.end)), true);
    const margin = 0.05 * Math.max(right - left, opening / 4);
    this.show(left - margin, right + margin);
    this.reachLine(lineOf(bars.find((bar) => bar.kind === "work") ?? bars[0]));
  }

  redraw() {
    this.waiting ||= requestAnimationFrame(() => { this.waiting = 0; this.draw(); });
  }

  draw() {
    const viewport = $("viewport"), room = parseFloat(getComputedStyle(viewport).maxHeight) || innerHeight;
    this.rowHeight = clamp((room - AXIS_HEIGHT - 1) / linesHeight, 13, 28);
    const whole = Math.ceil(AXIS_HEIGHT + linesHeight * this.rowHeight);
    $("rows").style.height = `${whole}px`;
    [this.width, this.height, this.scrolled] = [viewport.clientWidth, Math.min(whole, viewport.clientHeight), viewport.scrollTop];
    $("chart").style.height = `${this.height}px`;
    this.paint(penFor($("chart"), this.width, this.height));
    this.placeCursor();
  }

  placeCursor() {
    const x = this.x(state.time);
    $("cursor").hidden = !(x >= this.margin && x <= this.width) || !state.time;
    $("cursor").style.transform = `translateX(${x}px)`;
  }
}
const chart = new ScreenChart();
