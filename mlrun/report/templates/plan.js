// A solution's data as trips of visits, and a stop in words.
function planOf(solution) {
  const trips = solution.trips.map(tripOf);
  const visits = trips.flatMap((trip) => trip.visits);
  const visitOf = new Map(visits.filter((visit) => visit.stop >= data.bases).map((visit) => [visit.stop, visit]));
  const isDay = trips.some((trip) => trip.times);
  return { ...solution, trips, visits, visitOf, isDay, why: new Map(solution.why), isShaded: trips.length === 1 && !isDay };
}

// Only a day comes with its times. Elsewhere service begins on arrival.
function tripOf(given, number) {
  const trip = { departure: 0, ...given, number, colour: colourOf(number), idling: [] };
  const idle = (from, to) => to > from && trip.idling.push([from, to]);
  let free = trip.departure;
  trip.visits = trip.stops.map((stop, index) => {
    const arrival = trip.arrivals[index];
    const [begin, wait, late, leave] = trip.times?.[index] ?? [arrival, arrival, 0, arrival + (data.service?.[stop] ?? 0)];
    if (trip.legs) idle(free, arrival - trip.legs[index]); // held until a re-plan
    idle(arrival, begin);
    free = leave;
    const [load, windows] = [trip.loads?.[index], data.windows?.[stop] ?? []];
    return { trip, stop, position: index + 1, arrival, begin, wait, late, leave, load, windows };
  });
  trip.back ??= free + trip.homeward;
  if (trip.legs) idle(free, trip.back - trip.homeward);
  return trip;
}

function lasting(time) {
  return `${plain(data.unit ? Number(time.toFixed(data.unit === "hours" ? 2 : 1)) || time : time)} ${data.unit ?? ""}`.trim();
}

function timesOf(visit) {
  const [arrival, begin, leave] = [visit.arrival, visit.begin, visit.leave].map(moment);
  return [
    `${visit.stop < data.bases ? "reloads" : "at"} ${begin}${leave === begin ? "" : ` to ${leave}`}${data.clock ? "" : ` ${data.unit ?? ""}`}`.trim(),
    arrival !== begin && `arrives ${arrival}`,
    data.windowTexts?.[visit.stop] && `window ${data.windowTexts[visit.stop]}`,
    visit.late && `late by ${lasting(visit.late)}`,
  ].filter(Boolean);
}

function inBrief(visit) {
  return [data.ids[visit.stop], ...timesOf(visit)].join("\n");
}

function remarksOf(stop) {
  return data.remarks.filter(([, cells]) => cells[stop]).map(([title, cells]) => `${title}: ${cells[stop]}`);
}

// The link holds nothing but the coordinates.
function addNavigation(parent, stop) {
  if (!data.degrees) return;
  const href = `${data.navigation}${data.degrees[1][stop].toFixed(6)}%2C${data.degrees[0][stop].toFixed(6)}`;
  add(parent, "a", { href, target: "_blank", rel: "noopener noreferrer" }, "Navigate");
}

function cardOf(plan, stop, visit) {
  const card = document.createElement("div");
  add(card, "b", {}, data.ids[stop]);
  const facts = visit
    ? [`stop ${visit.position}${plan.isShaded ? "" : ` of ${vehicleTitle(visit.trip)}`}`, ...timesOf(visit)]
    : [stop >= data.bases ? `Left out. ${plan.why.get(stop) ?? ""}` : data.bases > 1 ? "base" : "depot"];
  for (const line of [facts.join(", "), ...remarksOf(stop)]) add(card, "div", {}, line);
  addNavigation(card, stop);
  return card;
}

function vehicleTitle(trip) {
  return /^\d+$/.test(trip.id) ? `Vehicle ${trip.id}` : trip.id;
}
