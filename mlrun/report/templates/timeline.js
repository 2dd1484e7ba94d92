// A row for each vehicle. Only what is in sight is drawn, on a canvas that stays put while its holder scrolls.
const [ROW, AXIS, BAR] = [32, 24, 14];
const PAINT = { driving: "#aab4c3", idling: "#fbe9b0", break: "#7b4a21", reload: INK, window: "#6fa8a0", late: MARK };
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => 60 * minutes);

class Timeline {
  constructor(holder, onPick, onChoose) {
    Object.assign(this, { holder, extent: holder.firstElementChild, canvas: holder.querySelector("canvas"), zoom: 1 });
    holder.onscroll = () => this.draw();
    this.canvas.onpointermove = (event) => tip(event, this.under(event).visit ? inBrief(this.under(event).visit) : "");
    this.canvas.onpointerleave = (event) => tip(event, "");
    this.canvas.onclick = (event) => {
      const { trip, visit } = this.under(event);
      if (trip) visit ? onPick(visit) : onChoose(trip);
    };
  }

  show(plan) {
    this.plan = plan;
    const [from, to] = extent([...plan.trips.flatMap((trip) => [trip.departure, trip.break?.begin ?? trip.back, trip.back]), plan.now ?? plan.trips[0].back]);
    const margin = 0.02 * (to - from || 1);
    [this.from, this.to] = [from - margin, to + margin];
    const longest = extent(plan.trips.map((trip) => trip.id.length))[1];
    this.names = plan.isShaded ? 0 : Math.min(24 + 7.5 * longest, 150, this.holder.clientWidth / 3.5);
    this.zoomBy(1);
  }

  zoomBy(factor) {
    this.extent.style.height = `${AXIS + ROW * this.plan.trips.length + 4}px`;
    const room = this.holder.clientWidth - this.names;
    const middle = this.marked?.begin ?? this.from + (this.holder.scrollLeft + room / 2) / (this.scale ?? Infinity);
    this.zoom = Math.min(Math.max(1, this.zoom * factor), 4096);
    this.scale = (room * this.zoom) / (this.to - this.from);
    this.extent.style.width = `${this.names + room * this.zoom}px`;
    this.holder.scrollLeft = (middle - this.from) * this.scale - room / 2;
    this.draw();
  }

  x(time) {
    return this.names + (time - this.from) * this.scale - this.holder.scrollLeft;
  }

  y(trip) {
    return AXIS + ROW * trip.number + 4 - this.holder.scrollTop;
  }

  // A drive belongs to the stop that it leads to, unless a service is close by. A name stands for its vehicle.
  under({ offsetX, offsetY }) {
    const trip = offsetY > AXIS && this.plan.trips[Math.floor((offsetY - AXIS + this.holder.scrollTop) / ROW)];
    if (!trip || offsetX < this.names) return { trip };
    const time = this.from + (offsetX - this.x(this.from)) / this.scale;
    const next = trip.visits.find((visit) => visit.leave >= time) ?? trip.visits.at(-1);
    const last = trip.visits[next.position - 2];
    return { trip, visit: last && time - last.leave < Math.min(next.begin - time, 5 / this.scale) ? last : next };
  }

  mark(visit) {
    this.marked = visit;
    if (visit) {
      const [x, y, { clientWidth, clientHeight }] = [this.x(visit.begin), this.y(visit.trip), this.holder];
      if (this.x(visit.leave) < this.names || x > clientWidth) this.holder.scrollLeft += x - (this.names + clientWidth) / 2;
      if (y < AXIS || y + BAR > clientHeight) this.holder.scrollTop += y - clientHeight / 2;
    }
    this.draw();
  }

  draw() {
    const { clientWidth: width, clientHeight: height, scrollTop } = this.holder;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    const pen = (this.pen = this.canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    this.width = width;
    const [ticks, trips] = [this.ticks(), this.plan.trips.slice(scrollTop / ROW, (scrollTop + height) / ROW + 1)];
    for (const tick of ticks) this.span(tick, tick, 0, height, "#e9edf2");
    for (const trip of trips) this.drawTrip(trip, this.y(trip));
    if (this.plan.now !== null) {
      this.span(this.from, this.plan.now, 0, height, "#ffffff70");
      this.span(this.plan.now, this.plan.now, 0, height, INK, 2);
    }
    pen.clearRect(0, 0, this.names, height);
    if (this.names) for (const trip of trips) this.write(shortened(trip.id, (this.names - 14) / 7), 2, this.y(trip) + 12, trip.colour, "left");
    pen.clearRect(0, 0, width, AXIS);
    const now = this.plan.now === null ? Infinity : this.x(this.plan.now);
    for (const tick of ticks) {
      const x = this.x(tick);
      if (Math.abs(x - now) > 56 && x > 12 && x < width - 18) this.write(moment(tick), x, 15, "#5f6b7a");
    }
    if (now >= this.names && now < width) this.write(`now ${moment(this.plan.now)}`, Math.min(now, width - 32), 15, INK);
  }

  ticks() {
    const least = 62 / this.scale;
    const [zero, seconds] = data.clock ?? [0, 1];
    const step = data.clock ? (CLOCK_STEPS.find((one) => one >= least * seconds) ?? 86400 * roundStep((least * seconds) / 86400)) / seconds : roundStep(least);
    const first = Math.ceil((this.from + this.holder.scrollLeft / this.scale + zero / seconds) / step);
    return Array.from({ length: this.width / (step * this.scale) + 1 }, (_, count) => (first + count) * step - zero / seconds);
  }

  drawTrip(trip, y) {
    const inSight = trip.visits.filter((visit) => this.x(visit.leave) >= 0 && this.x(visit.begin - visit.late) < this.width);
    const marked = this.marked?.trip === trip && this.marked;
    if (marked) for (const window of marked.windows) this.span(...window, y - 4, ROW - 2, `${PAINT.window}55`);
    this.span(trip.departure, trip.back, y + 2, BAR - 4, PAINT.driving);
    for (const [from, to] of trip.idling) this.span(from, to, y + 2, BAR - 4, PAINT.idling, 0);
    if (trip.break) this.span(trip.break.begin, trip.break.end, y, BAR, PAINT.break, 2);
    let painted = -Infinity;
    for (const visit of inSight) {
      if (this.x(visit.leave) < painted + 0.5 && !visit.late && visit.stop >= data.bases) continue; // hundreds may share a pixel
      painted = this.x(visit.leave);
      const paint = visit.late ? PAINT.late : visit.stop < data.bases ? PAINT.reload : trip.colour;
      this.span(visit.begin, visit.leave - 1 / this.scale, y, BAR, paint, visit.stop < data.bases ? 4 : inSight.length > 300 ? 0.5 : 2);
      if (visit.late) this.span(visit.begin - visit.late, visit.begin, y - 2, 2, PAINT.late);
    }
    this.drawWindows(inSight.flatMap((visit) => visit.windows), y + BAR + 2);
    if (!marked) return;
    Object.assign(this.pen, { strokeStyle: INK, lineWidth: 2 });
    this.pen.strokeRect(this.x(marked.begin) - 2, y - 2, Math.max(2, (marked.leave - marked.begin) * this.scale) + 3, BAR + 4);
  }

  // Equal windows are drawn once, and each in the first of three lanes that is free.
  drawWindows(windows, y) {
    const ends = [-Infinity, -Infinity, -Infinity];
    for (const [opens, closes] of [...new Map(windows.map((one) => [String(one), one])).values()].sort((a, b) => a[0] - b[0])) {
      const free = ends.findIndex((end) => end < opens);
      const lane = free < 0 ? ends.indexOf(Math.min(...ends)) : free;
      ends[lane] = Math.max(ends[lane], closes ?? Infinity);
      this.span(opens, closes, y + 3 * lane + 1, 1, PAINT.window);
      for (const end of [opens, closes]) this.span(end ?? Infinity, end, y + 3 * lane, 3, PAINT.window, 2);
    }
  }

  // An end of null is never.
  span(from, to, y, height, paint, leastWidth = 1) {
    const [left, right] = [Math.max(this.x(from), -9), Math.min(this.x(to ?? Infinity), this.width)];
    this.pen.fillStyle = paint;
    this.pen.fillRect(left, y, Math.max(right - left, leastWidth), height);
  }

  write(text, x, y, fillStyle, textAlign = "center") {
    Object.assign(this.pen, { fillStyle, textAlign }).fillText(text, x, y);
  }
}
