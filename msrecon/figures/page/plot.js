// Draws a range of the spectrum, and the mass errors below it.

const COLOURS = { explained: "#0072b2", unexplained: "#b4b4b4", chosen: "#d55e00", ink: "#444" };
const MARGIN = { left: 52, right: 10, top: 26, bottom: 34 };
const ERRORS_HEIGHT = 44;
const MOST_ERRORS = 4000; // of more dots, an even sample is drawn
const VEIL = "#ffffffbb";

function roundValues(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(k * step);
  return values.map((value) => [value, value.toFixed(decimals)]);
}

// A peak's height from 0 to 1, and the labelled heights of the axis.
function heightScale(peaks, isLog) {
  if (peaks[0]?.intensity === undefined) return { of: (peak) => (peak.fits ? 1 : 0.5), ticks: [] };
  const most = peaks.reduce((top, peak) => Math.max(top, peak.intensity), 0);
  const least = peaks.reduce((low, peak) => Math.min(low, peak.intensity), most) / 3;
  const decades = Math.log10(most / least);
  const scale = (value) => (isLog ? Math.log10(value / least) / decades : value / most);
  const levels = isLog
    ? roundValues(Math.log10(least), Math.log10(most), Math.min(4, decades)).map(([x]) => 10 ** x)
    : roundValues(0, most, 4).map(([x]) => x);
  const ticks = levels.map((x) => [scale(x), brief(Number(x.toPrecision(2)))]);
  return { of: (peak) => scale(peak.intensity), ticks };
}

class Plot {
  constructor(canvas, peaks, offsetPpm) {
    Object.assign(this, { canvas, peaks, offsetPpm, pen: canvas.getContext("2d") });
    const distance = (match) => Math.abs(match.errorPpm - offsetPpm);
    const matches = peaks.flatMap((peak) => peak.matches);
    this.reachPpm = matches.reduce((most, match) => Math.max(most, distance(match)), 0.1);
    this.errorsHeight = matches.length ? ERRORS_HEIGHT : 0;
  }

  // `chosen` holds the matches to stand out, or is null.
  draw([low, high], isLog, chosen) {
    const { canvas, pen } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "11px system-ui, sans-serif", lineWidth: 3, lineJoin: "round" });
    this.width = canvas.clientWidth - MARGIN.left - MARGIN.right;
    this.bottom = canvas.clientHeight - MARGIN.bottom;
    this.base = this.bottom - this.errorsHeight * 1.3;
    Object.assign(this, { low, high });

    const isShown = (peak) => peak.mass >= low && peak.mass <= high;
    this.shown = this.peaks.filter(isShown);
    this.scale = heightScale(this.shown, isLog);
    const matches = this.shown.flatMap((peak) => peak.matches);
    const standing = chosen?.filter((match) => isShown(match.peak));
    this.chosen = standing?.map((match) => match.peak) ?? [];
    this.drawAxes();
    const explained = this.sticks(this.shown.filter((peak) => peak.fits), COLOURS.explained);
    const others = this.sticks(this.shown.filter((peak) => !peak.fits), COLOURS.unexplained);
    this.drawSticks([...explained, ...others], 1);
    this.drawErrors(matches, COLOURS.explained, matches.length > 500 ? 1.2 : 2.5);
    if (standing) {
      pen.fillStyle = VEIL;
      pen.fillRect(MARGIN.left, MARGIN.top, this.width + 1, this.bottom - MARGIN.top);
      this.drawSticks(this.sticks(this.chosen, COLOURS.chosen), 2);
      this.drawErrors(standing, COLOURS.chosen, 3.5);
    }
    this.drawLabels(standing ?? matches, standing ? COLOURS.chosen : COLOURS.explained);
  }

  x(mass) {
    return MARGIN.left + ((mass - this.low) / (this.high - this.low)) * this.width;
  }

  y(height) {
    return this.base - height * (this.base - MARGIN.top);
  }

  tip(peak) {
    return [this.x(peak.mass), this.y(this.scale.of(peak))];
  }

  massAt(x) {
    return this.low + clamp((x - MARGIN.left) / this.width, 0, 1) * (this.high - this.low);
  }

  // Of the sticks within a few pixels, the one whose tip is nearest. Chosen ones come first.
  peakAt(x, y) {
    const distance = (peak) => Math.hypot(4 * (this.x(peak.mass) - x), (this.tip(peak)[1] - y) / 4);
    const within = (peaks, px) => peaks.filter((peak) => Math.abs(this.x(peak.mass) - x) < px);
    const chosen = within(this.chosen, 3);
    const near = chosen.length ? chosen : within(this.shown, 8);
    return near.reduce((best, peak) => (distance(peak) < distance(best) ? peak : best), near[0]);
  }

  write(text, x, y, align, colour = COLOURS.ink) {
    Object.assign(this.pen, { textAlign: align, fillStyle: colour, strokeStyle: "#fff" });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }

  rule(y, label) {
    this.pen.fillStyle = "#e4e4e4";
    this.pen.fillRect(MARGIN.left, Math.round(y), this.width, 1);
    this.write(label, MARGIN.left - 5, y + 4, "right");
  }

  drawAxes() {
    const { pen, bottom, errorsHeight } = this;
    for (const [height, label] of this.scale.ticks) this.rule(this.y(height), label);
    const hasHeights = this.peaks[0].intensity !== undefined;
    const title = hasHeights ? "Intensity" : "No intensities: explained peaks stand taller";
    this.write(title, 0, 9, "left");
    if (errorsHeight) {
      this.rule(bottom - errorsHeight, signed(this.offsetPpm + this.reachPpm));
      this.rule(bottom - errorsHeight / 2, "ppm");
      this.rule(bottom, signed(this.offsetPpm - this.reachPpm));
    }
    for (const [mass, label] of roundValues(this.low, this.high, this.width / 80)) {
      this.write(label, this.x(mass), bottom + 17, "center");
      pen.fillRect(Math.round(this.x(mass)), bottom, 1, 5);
    }
    pen.fillRect(MARGIN.left, Math.round(this.base), this.width, 1);
    this.write("Neutral mass (Da)", MARGIN.left + this.width / 2, bottom + 31, "center");
  }

  // The tallest peak of each column of pixels stands for the others.
  sticks(peaks, colour) {
    const tallest = new Map();
    for (const peak of peaks) {
      const x = Math.floor(this.x(peak.mass));
      if (!tallest.has(x) || peak.intensity > tallest.get(x).intensity) tallest.set(x, peak);
    }
    const top = (peak) => Math.min(this.tip(peak)[1], this.base - 1);
    return [...tallest].map(([x, peak]) => ({ x, y: top(peak), peak, colour }));
  }

  // The shorter stand in front.
  drawSticks(sticks, width) {
    for (const { x, y, colour } of sticks.sort((a, b) => a.y - b.y)) {
      this.pen.fillStyle = colour;
      this.pen.fillRect(x, y, width, this.base - y);
    }
  }

  drawErrors(matches, colour, size) {
    this.pen.fillStyle = colour;
    const step = Math.ceil(matches.length / MOST_ERRORS);
    for (const { peak, errorPpm } of matches.filter((_, at) => at % step === 0)) {
      const height = (1 + (errorPpm - this.offsetPpm) / this.reachPpm) / 2;
      const y = this.bottom - height * this.errorsHeight;
      this.pen.fillRect(this.x(peak.mass) - size / 2, y - size / 2, size, size);
    }
  }

  // Of peaks that lie too close to label, the tallest is named.
  drawLabels(matches, colour) {
    const labels = new Map(matches.map((match) => [match.peak, match.tag]));
    const taken = [];
    for (const { x, y, peak } of this.sticks([...labels.keys()]).sort((a, b) => a.y - b.y)) {
      const label = labels.get(peak);
      const half = label.length * 3.5 + 2;
      if (taken.some(([other, otherHalf]) => Math.abs(other - x) < half + otherHalf)) continue;
      taken.push([x, half]);
      this.write(label, Math.min(x, this.canvas.clientWidth - half), y - 4, "center", colour);
    }
  }
}
