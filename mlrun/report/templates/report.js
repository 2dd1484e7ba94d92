// Fills the page from the data, and again when a point of the front is chosen.
const data = JSON.parse(byId("data").textContent);
const ROWS_AT_ONCE = 300;
const timeTitle = data.unit || "time";
let shown = data.shown;
let visits = [];
let reasons = new Map();
let matches = [];
let frontSpots = [];

const panel = (name) => ((byId(`${name}-panel`).hidden = false), byId(name));
const map = new RouteMap(byId("map"), data, describeStop);

function timeOfDay(arrival) {
  const seconds = Math.round(data.clock[0] + data.clock[1] * arrival);
  const days = Math.floor(seconds / 86400);
  return new Date(1000 * (seconds % 86400)).toISOString().slice(11, 19) + (days ? ` ${days > 0 ? "+" : ""}${days}d` : "");
}

function describeStop(stop) {
  const visit = stop >= data.bases && visits.find((one) => one.stop === stop);
  if (!visit) return `${data.ids[stop]}\n${stop >= data.bases ? `left out. ${reasons.get(stop) ?? ""}` : "depot"}`.replace(/\. $/, "");
  const time = visit.begin ?? visit.arrival;
  const when = data.clock ? timeOfDay(time) : `${plain(time)} ${data.unit || ""}`;
  return `${data.ids[stop]}\nstop ${visit.position}${visit.name ? ` of ${visit.name}` : ""}, at ${when}`;
}

function showValues(solution) {
  const tiles = byId("values");
  tiles.replaceChildren();
  for (const [name, value] of Object.entries({ ...solution.values, lower_bound: data.bound })) {
    if (value === null) continue;
    const tile = add(tiles, "div");
    add(tile, "dt", {}, name.replace("_", " "));
    const figure = add(tile, "dd", { id: `value-${name}` }, plain(value));
    if (data.unit && !data.unitless.includes(name)) add(figure, "small", {}, ` ${data.unit}`);
  }
}

function columns(solution) {
  const moment = (time) => (data.clock ? timeOfDay(time + 30 / data.clock[1]).replace(/(:\d\d):\d\d/, "$1") : plain(time));
  if (solution.vehicles) {
    return [
      ["vehicle", (visit) => visit.name],
      ["#", (visit) => visit.position],
      ["stop", (visit) => data.ids[visit.stop]],
      ...["arrival", "begin", "leave"].map((name) => [name, (visit) => moment(visit[name])]),
      ["wait", (visit) => plain(visit.wait)],
      "lateness" in solution.values && ["late", (visit) => (visit.late ? plain(visit.late) : "")],
    ].filter(Boolean);
  }
  return [
    solution.routes.length > 1 && ["vehicle", (visit) => visit.vehicle],
    ["#", (visit) => visit.position],
    ["stop", (visit) => data.ids[visit.stop]],
    data.clock && ["clock", (visit) => timeOfDay(visit.arrival)],
    [data.unit ? `arrival, ${data.unit}` : "arrival", (visit) => plain(visit.arrival)],
    solution.loads && ["load", (visit) => plain(visit.load)],
  ].filter(Boolean);
}

function showStops() {
  const table = panel("stops");
  const wanted = byId("search").value.trim().toLowerCase();
  matches = visits.filter((visit) => data.ids[visit.stop].toLowerCase().includes(wanted));
  table.tHead.replaceChildren();
  table.tBodies[0].replaceChildren();
  const header = add(table.tHead, "tr");
  for (const [title] of columns(data.solutions[shown])) add(header, "th", title === "stop" ? { class: "stop" } : {}, title);
  const leftOut = data.ids.length - data.bases - visits.filter((visit) => visit.stop >= data.bases).length;
  byId("stops-hint").textContent =
    `${plain(matches.length)} of ${plain(visits.length)} stops` + (leftOut ? `; ${plain(leftOut)} left out are hollow on the map.` : ".");
  moreRows();
}

// Rows are added as the reader scrolls, so that a long route opens at once.
function moreRows() {
  const body = byId("stops").tBodies[0];
  for (const visit of matches.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE)) {
    const row = add(body, "tr");
    row.onclick = () => map.point(visit.stop);
    for (const [title, cell] of columns(data.solutions[shown])) {
      const style = title === "vehicle" ? { style: `color: ${colourOf(visit.vehicle)}; font-weight: 600` } : {};
      add(row, "td", title === "stop" ? { class: "stop" } : style, cell(visit));
    }
  }
}

function showTimelines(solution) {
  const reached = [[0, 0], ...visits.map((visit) => visit.begin ?? visit.arrival).sort((a, b) => a - b).map((time, index) => [time, index + 1])];
  steps(panel("reached"), reached.map(frame(byId("reached"), reached, timeTitle, "customers")), PALETTE[0]);
  if (!solution.loads?.length) return;
  const lines = solution.loads.map((loads, vehicle) => [[0, 0], ...loads.map((load, index) => [solution.arrivals[vehicle][index], load])]);
  const limit = data.capacity === null ? [] : [[0, data.capacity], [reached.at(-1)[0], data.capacity]];
  const place = frame(panel("load"), [...lines.flat(), ...limit], timeTitle, limit.length ? "load, and the capacity" : "load");
  steps(byId("load"), limit.map(place), MARK, { "stroke-dasharray": "5 4", "stroke-width": 1 });
  lines.forEach((line, vehicle) => steps(byId("load"), line.map(place), colourOf(vehicle)));
}

function showProgress() {
  const { best, hypervolume } = data.curves;
  const bound = data.curves.lower_bound.filter((point) => point[1] > 0);
  const curve = hypervolume.length ? hypervolume : best;
  if (!curve.length) return;
  const title = hypervolume.length ? "hypervolume" : bound.length ? "best latency, and its lower bound" : `best ${data.objective}`;
  const place = frame(panel("progress"), [...curve, ...bound], "seconds of search", title, true);
  steps(byId("progress"), bound.map(place), PALETTE[1]);
  steps(byId("progress"), curve.map(place), PALETTE[0]);
  dots(byId("progress"), [place(curve.at(-1))], PALETTE[0], 6);
}

function showFront() {
  const svg = panel("front");
  const points = data.solutions.map((solution) => data.front.objectives.map((name) => solution.values[name]));
  frontSpots = points.map(frame(svg, points, ...data.front.objectives));
  const side = data.front.signs[0];
  steps(svg, side > 0 ? frontSpots : [...frontSpots].reverse(), "#c6cedb", { "stroke-width": 1 });
  dots(svg, frontSpots, PALETTE[0], points.length < 120 ? 8 : 4);
  for (const [name, number] of Object.entries(data.front.marked)) {
    const [x, y] = frontSpots[number];
    const leftwards = x > svg.clientWidth - 120 || (side < 0 && x > 180);
    add(svg, "text", { x: x + (leftwards ? -12 : 12), y: y - 9, "text-anchor": leftwards ? "end" : "start" }, name);
  }
  const [cx, cy] = frontSpots[shown];
  add(svg, "circle", { cx, cy, r: 7, fill: MARK, stroke: "white", "stroke-width": 2 });
  byId("chosen").textContent = `solution ${shown}, of ${plain(points.length)}`;
}

function choose(number) {
  const solution = data.solutions[(shown = number)];
  visits = solution.routes.flatMap((route, vehicle) =>
    route.map((stop, index) => ({
      stop, vehicle, position: index + 1, arrival: solution.arrivals[vehicle][index], load: solution.loads?.[vehicle][index],
      name: solution.vehicles?.[vehicle].id,
      ...Object.fromEntries((solution.times?.[vehicle][index] ?? []).map((time, at) => [["begin", "wait", "late", "leave"][at], time])),
    })),
  );
  reasons = new Map(solution.why);
  panel("map");
  showValues(solution);
  if (data.front) showFront();
  showStops();
  showTimelines(solution);
  map.show(solution);
}

function listenToFront(svg) {
  const under = (event) => nearest(event, frontSpots.length, (index) => data.solutions[index].routes && frontSpots[index]);
  const describe = (solution) => data.front.objectives.map((name) => `${name} ${plain(solution.values[name])}`).join("\n");
  svg.onclick = (event) => choose(under(event));
  svg.onpointermove = (event) => tip(event, describe(data.solutions[under(event)]));
  svg.onpointerleave = (event) => tip(event, "");
  svg.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    let next = shown + step;
    while (data.solutions[next] && !data.solutions[next].routes) next += step;
    if (data.solutions[next]) choose(next);
  };
  if (data.solutions.some((solution) => !solution.routes)) {
    byId("front-hint").append(" This page holds the routes of evenly spaced points, and routes.csv has them all.");
  }
}

function showAll() {
  if (data.solutions.length) {
    choose(shown);
    map.fit();
  }
  showProgress();
}

byId("map-hint").textContent =
  (data.layout === "sketch" ? "There are no coordinates: this sketch places stops by their travel times. " : "") +
  `${data.bases > 1 ? "Squares are bases" : "The square is the depot"}. Scroll to zoom, and drag to move.`;
byId("fit").onclick = () => map.fit();
byId("search").oninput = showStops;
byId("scroller").onscroll = ({ target }) => target.scrollHeight - target.scrollTop < 1500 && moreRows();
addEventListener("beforeprint", () => { while (byId("stops").tBodies[0].rows.length < Math.min(matches.length, 3000)) moreRows(); });
addEventListener("resize", showAll);
if (data.front) listenToFront(byId("front"));
showAll();
