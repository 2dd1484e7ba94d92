// Draws a plan's routes and stops on a canvas, which stays quick with 100,000 stops.
// A view has `spot`, from a place to its pixel, and `holds`, whether a pixel is on the canvas.
const FEW = 300;

function drawPlan(pen, view, places, plan, chosen) {
  Object.assign(pen, { lineJoin: "round", lineCap: "round", font: "11px system-ui, sans-serif" });
  const visible = [...data.ids.keys()].filter((stop) => view.holds(view.spot(places.stops[stop])));
  const isFaint = (trip) => chosen && trip !== chosen;
  for (const trip of [...plan.trips.filter(isFaint), ...plan.trips.filter((one) => !isFaint(one))]) {
    pen.globalAlpha = isFaint(trip) ? 0.18 : 1;
    drawTrip(pen, view, places, plan, trip, visible.length);
  }
  pen.globalAlpha = 1;
  const stops = visible.filter((stop) => stop < data.bases || !isFaint(plan.visitOf.get(stop)?.trip));
  drawStops(pen, view, places, plan, stops);
  drawNames(pen, view, places, stops.length > 80 ? stops.filter((stop) => stop < data.bases) : stops, chosen && plan);
}

// A lone route is coloured from early to late, and several by vehicle.
function drawTrip(pen, view, places, plan, trip, crowd) {
  const path = [trip.start, ...trip.visits.map((visit) => visit.stop)];
  const leg = (from, to) => places.between(from, to, plan.onRoads).map(view.spot);
  const run = Math.ceil(path.length / 200);
  pen.lineWidth = crowd < FEW ? 2.4 : crowd < 3000 ? 1.4 : 0.9;
  for (let first = 0; first < trip.visits.length; first += run) {
    pen.strokeStyle = pen.fillStyle = plan.isShaded ? shade(trip.visits[first].begin / (trip.back || 1)) : trip.colour;
    const legs = path.slice(first + 1, first + 1 + run).map((stop, index) => leg(path[first + index], stop));
    stroke(pen, legs.flat());
    if (crowd < FEW) for (const spots of legs) arrowHead(pen, spots);
  }
  if (trip.end === null) return;
  pen.setLineDash(crowd < 3000 ? [2, 6] : []);
  stroke(pen, leg(path.at(-1), trip.end));
  pen.setLineDash([]);
}

function drawStops(pen, view, places, plan, stops) {
  for (const stop of [...stops].reverse()) {
    const [x, y] = view.spot(places.stops[stop]);
    const visit = plan.visitOf.get(stop);
    if (stop < data.bases) {
      Object.assign(pen, { fillStyle: INK, strokeStyle: "white", lineWidth: 3 });
      pen.strokeRect(x - 6, y - 6, 12, 12);
      pen.fillRect(x - 6, y - 6, 12, 12);
    } else if (!visit) disc(pen, x, y, stops.length < 1500 ? 4.5 : 2, "white", MARK, 1.6);
    else if (visit.late) disc(pen, x, y, stops.length < 1500 ? 5 : 2.5, MARK, "white", 1);
    else if (stops.length < 1500) disc(pen, x, y, stops.length < 100 ? 4 : stops.length < FEW ? 3 : 2, plan.isShaded ? INK : visit.trip.colour, "white", 1);
  }
}

// A name that would cover another is left off. With `numbered`, a plan, each has its place in the route.
function drawNames(pen, view, places, stops, numbered) {
  const taken = [];
  Object.assign(pen, { fillStyle: "#394453", strokeStyle: "#ffffffdd", lineWidth: 3 });
  for (const stop of stops.slice(0, 200)) {
    const [x, y] = view.spot(places.stops[stop]);
    const position = numbered?.visitOf?.get(stop)?.position;
    const text = (position ? `${position}. ` : "") + shortened(data.ids[stop], 22);
    const end = x + 8 + pen.measureText(text).width;
    if (taken.some(([from, to, level]) => Math.abs(level - y) < 11 && x < to && from < end)) continue;
    taken.push([x, end, y]);
    pen.strokeText(text, x + 8, y - 5);
    pen.fillText(text, x + 8, y - 5);
  }
}

function shade(share) {
  return `oklch(${0.45 + 0.33 * share} 0.15 ${275 - 200 * share})`;
}

function stroke(pen, spots) {
  pen.beginPath();
  for (const [x, y] of spots) pen.lineTo(x, y);
  pen.stroke();
}

function disc(pen, x, y, radius, fillStyle, strokeStyle, lineWidth) {
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

function arrowHead(pen, spots) {
  const gap = ([fromX, fromY], [toX, toY]) => Math.hypot(toX - fromX, toY - fromY);
  if (gap(spots[0], spots.at(-1)) < 30) return;
  const [from, to] = spots.slice((spots.length >> 1) - 1);
  const [x, y] = [0, 1].map((side) => (from[side] + to[side]) / 2);
  const [alongX, alongY] = [0, 1].map((side) => (to[side] - from[side]) / gap(from, to));
  pen.beginPath();
  for (const [ahead, aside] of [[6, 0], [-4, 4.5], [-4, -4.5]]) {
    pen.lineTo(x + ahead * alongX - aside * alongY, y + ahead * alongY + aside * alongX);
  }
  pen.fill();
}
