// Charts in SVG.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function tickLabel(value) {
  return value.toLocaleString("en", { notation: Math.abs(value) >= 1e7 ? "compact" : "standard", maximumSignificantDigits: 7 });
}

function axis(values, from, to, logarithmic) {
  const warp = logarithmic ? (value) => Math.log10(Math.max(value, 1e-4)) : (value) => value;
  let [low, high] = extent(values.map(warp));
  const margin = 0.04 * (high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  [low, high] = [low - margin, high + margin];
  const step = logarithmic && high - low > 1.5 ? 1 : roundStep((high - low) / Math.max(3, Math.abs(to - from) / (to < from ? 36 : 75)));
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    ticks.push(logarithmic ? Number((10 ** (count * step)).toPrecision(2)) : count * step + 0);
  }
  return { ticks, at: (value) => from + ((to - from) * (warp(value) - low)) / (high - low) };
}

// Clears the chart, draws axes that span the points, and returns where a point lies.
function frame(svg, points, xTitle, yTitle, logarithmic = false) {
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const y = axis(points.map((point) => point[1]), height - 42, 8);
  const left = 30 + 7 * Math.max(...y.ticks.map((tick) => tickLabel(tick).length));
  const x = axis(points.map((point) => point[0]), left, width - 16, logarithmic);
  for (const tick of y.ticks) {
    add(svg, "line", { x1: left, x2: width - 16, y1: y.at(tick), y2: y.at(tick), stroke: "#edf0f4" });
    add(svg, "text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, tickLabel(tick));
  }
  for (const tick of x.ticks) add(svg, "text", { x: x.at(tick), y: height - 24, "text-anchor": "middle" }, tickLabel(tick));
  add(svg, "text", { x: (left + width) / 2, y: height - 4, "text-anchor": "middle" }, xTitle);
  add(svg, "text", { transform: `translate(12 ${(height - 34) / 2}) rotate(-90)`, "text-anchor": "middle" }, yTitle);
  return ([across, up]) => [x.at(across), y.at(up)];
}

function steps(svg, spots, colour, more = {}) {
  const path = spots.map(([x, y], index) => (index ? `H${x.toFixed(1)}V${y.toFixed(1)}` : `M${x} ${y}`)).join("");
  add(svg, "path", { d: path, fill: "none", stroke: colour, "stroke-width": 1.8, ...more });
}

function dots(svg, spots, colour, size) {
  const path = spots.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");
  add(svg, "path", { d: path, stroke: colour, "stroke-width": size, "stroke-linecap": "round" });
}

// The index of the spot nearest to a pointer event, among those allowed and within reach, or -1.
function nearest(event, count, spotOf, reach = Infinity) {
  const box = event.currentTarget.getBoundingClientRect();
  let found = -1;
  for (let index = 0; index < count; index++) {
    const spot = spotOf(index);
    const gap = spot ? Math.hypot(spot[0] + box.left - event.clientX, spot[1] + box.top - event.clientY) : Infinity;
    if (gap < reach) [found, reach] = [index, gap];
  }
  return found;
}
