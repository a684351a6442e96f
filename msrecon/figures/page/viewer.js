// The spectrum's controls: zooming, moving, and the readout of one peak.

const NARROWEST_DA = 0.02;
const SHORTEST_DRAG = 5;

class Viewer {
  // `describe` gives a match in words, and `onPoint` is told the match that is pointed at.
  constructor(root, spectrum, peaks, describe, onPoint) {
    Object.assign(this, { peaks, describe, onPoint, chosen: null });
    this.canvas = root.querySelector("canvas");
    this.readout = root.querySelector("output");
    this.marker = root.querySelector(".marker");
    this.band = root.querySelector(".band");
    this.log = root.querySelector("input");
    this.plot = new Plot(this.canvas, peaks, spectrum.offsetPpm);
    const [first, last] = [peaks[0].mass, peaks.at(-1).mass];
    const room = (last - first) / 50 + 1;
    this.whole = [Math.max(first - room, 0), last + room];
    this.show(...this.whole);
    if (peaks.length < spectrum.total) {
      const held = `${grouped(peaks.length)} of the ${grouped(spectrum.total)} peaks`;
      const which = "those that tell most about each bond, and the tallest at each mass";
      root.append(note(`This page holds ${held}: ${which}. --assigned saves every match.`));
    }

    new ResizeObserver(() => this.draw()).observe(this.canvas);
    this.log?.addEventListener("change", () => this.draw());
    this.listenToPointer();
    const reset = () => this.show(...this.whole);
    const [zoomIn, zoomOut] = [0.5, 2].map((factor) => () => this.zoom(factor));
    onButton(root, "in", zoomIn);
    onButton(root, "out", zoomOut);
    onButton(root, "reset", reset);
    this.canvas.addEventListener("dblclick", reset);
    onKeys(this.canvas, {
      "+": zoomIn,
      "=": zoomIn,
      "-": zoomOut,
      0: reset,
      Escape: reset,
      ArrowLeft: () => this.move(-0.2),
      ArrowRight: () => this.move(0.2),
      ArrowDown: () => this.step(-1),
      ArrowUp: () => this.step(1),
    });
  }

  listenToPointer() {
    const { canvas, plot, band } = this;
    let from = null;
    const endDrag = () => {
      from = null;
      band.style.width = 0;
    };
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      from = event.offsetX;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      if (from === null) return this.point(plot.peakAt(offsetX, offsetY));
      const x = clamp(offsetX, 0, canvas.clientWidth);
      band.style.left = `${Math.min(from, x)}px`;
      band.style.width = `${Math.abs(x - from)}px`;
    });
    canvas.addEventListener("pointerup", ({ offsetX, offsetY }) => {
      if (Math.abs(offsetX - (from ?? offsetX)) < SHORTEST_DRAG) {
        this.point(plot.peakAt(offsetX, offsetY));
      } else {
        this.show(plot.massAt(Math.min(from, offsetX)), plot.massAt(Math.max(from, offsetX)));
      }
      endDrag();
    });
    canvas.addEventListener("pointerleave", ({ pointerType }) => {
      if (pointerType === "mouse") this.point(undefined);
    });
    canvas.addEventListener("pointercancel", endDrag);
    canvas.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
  }

  // Once there is nothing more to zoom out to, the wheel scrolls the page again.
  turnWheel(event) {
    const { deltaX, deltaY, offsetX } = event;
    const isSideways = Math.abs(deltaX) > Math.abs(deltaY);
    if (this.span >= this.whole[1] - this.whole[0] && (isSideways || deltaY > 0)) return;
    event.preventDefault();
    if (isSideways) this.move(deltaX / this.plot.width);
    else this.zoom(2 ** clamp(deltaY / 200, -1, 1), this.plot.massAt(offsetX));
  }

  show(low, high) {
    const [first, last] = this.whole;
    this.span = clamp(high - low, NARROWEST_DA, last - first);
    this.low = clamp((low + high - this.span) / 2, first, last - this.span);
    this.draw();
  }

  zoom(factor, centre = this.low + this.span / 2) {
    const low = centre - (centre - this.low) * factor;
    this.show(low, low + this.span * factor);
  }

  move(share) {
    this.show(this.low + this.span * share, this.low + this.span * (1 + share));
  }

  // To the next or the last peak, following it out of view.
  step(by) {
    const middle = this.peaks.findLastIndex((peak) => peak.mass <= this.low + this.span / 2);
    const at = this.pointed ? this.peaks.indexOf(this.pointed) + by : middle;
    const peak = this.peaks[clamp(at, 0, this.peaks.length - 1)];
    if (this.plot.shown.includes(peak)) this.point(peak);
    else this.centre(peak, this.span);
  }

  centre(peak, span) {
    this.show(peak.mass - span / 2, peak.mass + span / 2);
    this.point(peak);
  }

  highlight(matches) {
    this.chosen = matches;
    this.draw();
  }

  draw() {
    if (!this.canvas.clientWidth) return; // hidden, as in print
    this.plot.draw([this.low, this.low + this.span], this.log?.checked, this.chosen);
    this.point(this.plot.shown.includes(this.pointed) ? this.pointed : undefined);
  }

  point(peak) {
    this.pointed = peak;
    this.marker.hidden = !peak;
    const match = this.chosen?.find((one) => one.peak === peak) ?? peak?.matches[0];
    this.onPoint(match);
    if (!peak) {
      this.readout.value = `${this.low.toFixed(2)} to ${(this.low + this.span).toFixed(2)} Da`;
      return;
    }
    const [x, y] = this.plot.tip(peak);
    Object.assign(this.marker.style, { left: `${x}px`, top: `${y}px` });
    const height = peak.intensity === undefined ? "" : `, intensity ${brief(peak.intensity)}`;
    const what = match ? `${this.describe(match)}, ${signed(match.errorPpm)} ppm` : "unexplained";
    const others = peak.fits > 1 ? `. It fits ${counted(peak.fits - 1, "other piece")} too` : "";
    this.readout.value = `${peak.mass.toFixed(4)} Da${height}: ${what}${others}.`;
  }
}
