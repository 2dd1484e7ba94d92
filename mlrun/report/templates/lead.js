// What a dispatcher reads first: the figures, and the stops that need attention.
const MOST_LISTED = 500;

function showFigures(plan) {
  byId("figures").replaceChildren();
  for (const [name, figure, listed] of plan.figures) {
    const tile = add(byId("figures"), "div", { class: ["Late", "Left out"].includes(name) && plan.tables[name] ? "alarm" : "" });
    add(tile, "dt", {}, name);
    add(tile, "dd", {}, figure);
    if (listed) add(tile, "dd", { class: "listed" }, `input's order: ${listed}`);
  }
}

function showTables(plan, onPick, onChoose) {
  const { Vehicles, ...tables } = plan.tables;
  const holder = byId("attention");
  holder.replaceChildren();
  const leftOut = data.ids.filter((_, stop) => stop >= data.bases && !plan.visitOf.has(stop));
  if (leftOut.length) tables["Left out"] ??= { header: ["stop"], rows: leftOut.map((id) => [id]), numeric: [false] };
  for (const title of ["Left out", "Late", "Changes"].filter((name) => tables[name])) {
    const section = add(holder, "section", { class: "listing" });
    add(add(section, "h2", {}, title), "span", {}, counted(tables[title].rows.length, "stop"));
    addTable(add(section, "div"), tables[title], (id) => onPick(data.ids.indexOf(id)));
  }
  if (plan.isReplanned && !tables.Changes) add(add(holder, "section"), "h2", {}, "Nothing has changed");
  // A front's tables come and go with each click, which must not move the front from under the pointer.
  if (data.front) byId("timeline-panel").after(holder);
  byId("vehicles").replaceChildren();
  if (Vehicles) addTable(panel("vehicles"), Vehicles, (id) => onChoose(plan.trips.find((trip) => trip.id === id)));
}

// A click on a row hands on its first cell.
function addTable(parent, { header, rows, numeric }, onClick) {
  const table = add(parent, "table");
  const fill = (row, tag, cells) => cells.forEach((cell, at) => add(row, tag, numeric[at] ? {} : { class: "text" }, cell));
  fill(add(add(table, "thead"), "tr"), "th", header);
  const body = add(table, "tbody");
  for (const cells of rows.slice(0, MOST_LISTED)) fill(Object.assign(add(body, "tr"), { onclick: () => onClick(cells[0]) }), "td", cells);
  if (rows.length > MOST_LISTED) add(parent, "p", { class: "hint" }, `${plain(rows.length - MOST_LISTED)} more are in the run's other files.`);
}
