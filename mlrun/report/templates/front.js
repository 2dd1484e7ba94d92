// A front, whose points choose the plan that the rest of the page shows.
let frontSpots = [];

function describePoint(solution, separator) {
  return data.front.objectives.map((name) => `${name} ${plain(solution.values[name])}`).join(separator);
}

function showFront(shown) {
  const svg = panel("front");
  const points = data.solutions.map((solution) => data.front.objectives.map((name) => solution.values[name]));
  frontSpots = points.map(frame(svg, points, ...data.front.objectives.map(titleOf)));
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
  byId("chosen").textContent = `${describePoint(data.solutions[shown], ", ")} · solution ${shown} in routes.csv`;
}

function listenToFront(svg) {
  const under = (event) => nearest(event, frontSpots.length, (index) => data.solutions[index].trips && frontSpots[index]);
  svg.onclick = (event) => showSolution(under(event));
  svg.onpointermove = (event) => tip(event, describePoint(data.solutions[under(event)], "\n"));
  svg.onpointerleave = (event) => tip(event, "");
  svg.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    let next = shown + step;
    while (data.solutions[next] && !data.solutions[next].trips) next += step;
    if (data.solutions[next]) showSolution(next);
  };
  if (data.solutions.some((solution) => !solution.trips)) {
    byId("front-hint").append(" This page holds the routes of evenly spaced points, and routes.csv has them all.");
  }
}
