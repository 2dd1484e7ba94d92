// Ties the parts together: which plan is shown, which vehicle is chosen, and which stop is marked.
let [shown, plan, chosen] = [data.shown, null, null];
let map, timeline, list;

function showSolution(number) {
  plan = { ...planOf(data.solutions[(shown = number)]), number };
  timeline.marked = null;
  showFigures(plan);
  showTables(plan, (stop) => reveal(() => mark(stop)), (trip) => reveal(() => choose(trip)));
  showValues(plan);
  showControls();
  showCharts();
  choose(null, false);
}

function showControls() {
  const vehicles = byId("vehicle");
  vehicles.replaceChildren(new Option("All vehicles", ""), ...plan.trips.map((trip) => new Option(vehicleTitle(trip), trip.number)));
  vehicles.hidden = plan.trips.length < 2;
  byId("print").hidden = !plan.sheets?.length;
  byId("map-hint").textContent = [
    data.layout === "sketch" && "There are no coordinates: this sketch places stops by their travel times.",
    data.layout === "earth" && !plan.onRoads && "The lines are straight, not roads.",
    data.bases > 1 ? "Squares are bases." : "The square is the depot.",
    plan.isShaded && "The route runs from dark to light.",
    plan.visits.some((visit) => visit.late) && "Red stops are late.",
    plan.visitOf.size < data.ids.length - data.bases && "Hollow stops are left out.",
    !plan.sheets && "This page has no sheets to print for this plan: see routes.csv.",
  ].filter(Boolean).join(" ");
  const has = {
    idling: plan.isDay,
    break: plan.trips.some((trip) => trip.break),
    reload: plan.visits.length > plan.visitOf.size,
    window: plan.visits.some((visit) => visit.windows.length),
    late: plan.visits.some((visit) => visit.late),
  };
  for (const key of byId("legend").children) {
    key.hidden = has[key.className] === false;
    key.style.setProperty("--paint", PAINT[key.className] ?? `linear-gradient(90deg, ${PALETTE.slice(0, Math.min(3, plan.trips.length)).flatMap((one) => [one, one])})`);
  }
}

function showCharts() {
  if (data.front) showFront(shown);
  byId("timeline-panel").hidden = !plan.trips.length;
  if (!plan.trips.length) return;
  timeline.show(plan);
  showReached(plan);
  showLoads(plan);
}

function choose(trip, refits = true) {
  chosen = trip ?? null;
  byId("vehicle").value = chosen?.number ?? "";
  const all = plan.trips.length > 1 ? `${plain(plan.trips.length)} drivers' sheets` : "driver's sheet";
  byId("print").textContent = `Print ${chosen ? `sheet of ${shortened(vehicleTitle(chosen), 20)}` : all}`;
  map.show(plan, chosen);
  list.show(plan, chosen);
  mark(-1);
  if (refits) map.fit(chosen);
}

// A base has a visit only where a vehicle reloads. -1 marks nothing.
function mark(stop, visit = plan.visitOf.get(stop)) {
  if (chosen && visit && visit.trip !== chosen) choose(null, false);
  map.mark(stop, stop >= 0 && cardOf(plan, stop, visit));
  map.trace(visit?.trip);
  list.mark(visit);
  if (plan.trips.length) timeline.mark(visit);
  byId("marked").replaceChildren(visit ? cardOf(plan, stop, visit) : "Click a stop to find it on the map, or a vehicle to see it alone.");
}

function reveal(change) {
  byId("map-panel").scrollIntoView({ block: "nearest" });
  change();
}

function toggleTiles({ target }) {
  byId("tiles-hint").hidden = true;
  const areShown = map.toggleTiles(() => (byId("tiles-hint").hidden = false));
  target.textContent = areShown ? "Hide streets" : "Load streets";
}

function start() {
  const markVisit = (visit) => mark(visit.stop, visit);
  byId("work").hidden = false;
  if (data.front) listenToFront(panel("front"));
  map = new RouteMap(byId("map"), mark);
  timeline = new Timeline(byId("timeline"), markVisit, (trip) => choose(trip === chosen ? null : trip));
  list = new StopList(markVisit);
  byId("fit").onclick = () => map.fit(chosen);
  byId("vehicle").onchange = ({ target }) => choose(plan.trips[target.value]);
  byId("closer").onclick = () => timeline.zoomBy(2);
  byId("wider").onclick = () => timeline.zoomBy(0.5);
  byId("print").onclick = () => print();
  byId("tiles")?.addEventListener("click", toggleTiles);
  addEventListener("beforeprint", () => fillSheets(plan, chosen));
  showSolution(shown);
}

if (data.solutions.length) start();
showProgress();
let drawnWidth = innerWidth; // a phone changes its height at every scroll
addEventListener("resize", () => {
  if (drawnWidth === innerWidth) return;
  drawnWidth = innerWidth;
  if (plan) showCharts();
  showProgress();
});
