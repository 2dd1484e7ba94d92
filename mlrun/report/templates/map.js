// The routes on a canvas, which stays quick with 100,000 stops. Both axes have one scale.
class RouteMap {
  constructor(canvas, data, describe) {
    Object.assign(this, { canvas, data, solution: null, focus: -1, grip: null });
    [this.xs, this.ys] = data.points;
    canvas.addEventListener("wheel", (event) => this.zoom(event, Math.exp(-event.deltaY / 400)), { passive: false });
    canvas.addEventListener("dblclick", (event) => this.zoom(event, 2));
    canvas.addEventListener("pointerdown", (event) => (this.grip = [event.clientX - this.left, event.clientY - this.bottom]));
    addEventListener("pointerup", () => (this.grip = null));
    canvas.addEventListener("pointerleave", (event) => tip(event, ""));
    canvas.addEventListener("pointermove", (event) => {
      if (this.grip) return this.moveTo(event.clientX - this.grip[0], event.clientY - this.grip[1]);
      const stop = nearest(event, this.xs.length, (index) => this.spot(index), 14);
      tip(event, stop < 0 ? "" : describe(stop));
    });
  }

  spot(stop) {
    return [this.left + this.scale * this.xs[stop], this.bottom - this.scale * this.ys[stop]];
  }

  fit() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const [across, up] = [extent(this.xs)[1], extent(this.ys)[1]];
    this.scale = across || up ? Math.min((width - 110) / across, (height - 70) / up) : 1;
    this.moveTo((width - 30 - this.scale * across) / 2, (height - 16 + this.scale * up) / 2);
  }

  zoom(event, factor) {
    event.preventDefault();
    this.scale *= factor;
    const [x, y] = [event.offsetX, event.offsetY];
    this.moveTo(x + factor * (this.left - x), y + factor * (this.bottom - y));
  }

  point(stop) {
    const [x, y] = this.spot((this.focus = stop));
    const { width, height } = this.canvas.getBoundingClientRect();
    const inView = x > 0 && y > 0 && x < width && y < height;
    this.moveTo(this.left + (inView ? 0 : width / 2 - x), this.bottom + (inView ? 0 : height / 2 - y));
  }

  moveTo(left, bottom) {
    Object.assign(this, { left, bottom });
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  show(solution) {
    this.solution = solution;
    this.scale ? this.moveTo(this.left, this.bottom) : this.fit();
  }

  draw() {
    const { width, height } = this.canvas.getBoundingClientRect();
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { lineJoin: "round", lineCap: "round", font: "11px system-ui, sans-serif" });
    const inside = ([x, y]) => x > 0 && y > 0 && x < width && y < height;
    const visible = [...this.xs.keys()].filter((stop) => inside(this.spot(stop)));
    this.drawLegs(pen, visible.length);
    this.drawStops(pen, visible);
    this.drawLegend(pen, width, height);
  }

  // One route is coloured from early to late, and several by vehicle.
  drawLegs(pen, crowd) {
    const { routes, arrivals, vehicles } = this.solution;
    pen.lineWidth = crowd < 300 ? 2.2 : crowd < 3000 ? 1.4 : 0.9;
    routes.forEach((route, vehicle) => {
      const run = Math.ceil(route.length / 200);
      for (let start = 0; start < route.length; start += run) {
        const lateness = arrivals[vehicle][start] / (arrivals[vehicle].at(-1) || 1);
        pen.strokeStyle = pen.fillStyle = routes.length > 1 || vehicles ? colourOf(vehicle) : shade(lateness);
        const spots = [route[start - 1] ?? vehicles?.[vehicle].start ?? 0, ...route.slice(start, start + run)].map((stop) => this.spot(stop));
        pen.beginPath();
        spots.forEach((spot) => pen.lineTo(...spot));
        pen.stroke();
        if (crowd < 300) spots.slice(1).forEach((spot, index) => arrowHead(pen, spots[index], spot));
      }
      if ((vehicles?.[vehicle].end ?? null) === null) return;
      pen.setLineDash([2, 6]);
      pen.beginPath();
      [route.at(-1), vehicles[vehicle].end].forEach((stop) => pen.lineTo(...this.spot(stop)));
      pen.stroke();
      pen.setLineDash([]);
    });
  }

  drawStops(pen, visible) {
    const served = new Set(this.solution.routes.flat());
    const labelled = [];
    for (const stop of visible) {
      const [x, y] = this.spot(stop);
      if (stop >= this.data.bases && (visible.length < 1500 || !served.has(stop))) {
        disc(pen, x, y, visible.length < 300 ? 3 : 1.4, served.has(stop) ? "#1c2430" : "white");
      }
      if (visible.length > 120 && stop >= this.data.bases && stop !== this.focus) continue;
      const name = this.data.ids[stop];
      const text = name.length > 22 ? `${name.slice(0, 21)}…` : name;
      const end = x + 8 + pen.measureText(text).width;
      if (labelled.some(([from, to, level]) => Math.abs(level - y) < 11 && x < to && from < end)) continue;
      labelled.push([x, end, y]);
      label(pen, text, x + 7, y - 5);
    }
    pen.fillStyle = MARK;
    for (let base = 0; base < this.data.bases; base++) pen.fillRect(...this.spot(base).map((pixel) => pixel - 5), 10, 10);
    if (this.focus >= 0) disc(pen, ...this.spot(this.focus), 9, "#ffd23f88");
  }

  drawLegend(pen, width, height) {
    if (this.data.layout === "km") {
      const km = roundStep(50 / this.scale);
      pen.fillStyle = "#1c2430";
      pen.fillRect(4, height - 6, km * this.scale, 2);
      label(pen, km < 1 ? `${plain(1000 * km)} m` : `${plain(km)} km`, 4, height - 11);
    }
    if (this.solution.routes.length > 1 || this.solution.vehicles) return;
    for (let pixel = 0; pixel < 90; pixel++) {
      pen.fillStyle = shade(pixel / 90);
      pen.fillRect(width - 118 + pixel, height - 11, 1.5, 6);
    }
    label(pen, "early", width - 150, height - 4);
    label(pen, "late", width - 24, height - 4);
  }
}

function shade(lateness) {
  return `oklch(${0.45 + 0.33 * lateness} 0.15 ${275 - 200 * lateness})`;
}

function disc(pen, x, y, radius, fill) {
  Object.assign(pen, { fillStyle: fill, strokeStyle: "#1c2430", lineWidth: 1 });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

function label(pen, text, x, y) {
  Object.assign(pen, { fillStyle: "#394453", strokeStyle: "#ffffffdd", lineWidth: 3 });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function arrowHead(pen, [fromX, fromY], [toX, toY]) {
  const length = Math.hypot(toX - fromX, toY - fromY);
  if (length < 26) return;
  const [x, y, alongX, alongY] = [(fromX + toX) / 2, (fromY + toY) / 2, (toX - fromX) / length, (toY - fromY) / length];
  pen.beginPath();
  for (const [ahead, aside] of [[6, 0], [-4, 4.5], [-4, -4.5]]) {
    pen.lineTo(x + ahead * alongX - aside * alongY, y + ahead * alongY + aside * alongX);
  }
  pen.fill();
}
