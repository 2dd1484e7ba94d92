// What is printed: a sheet for each driver, or for the chosen one. They are made only when they are asked for.
function fillSheets(plan, chosen) {
  const holder = byId("sheets");
  holder.replaceChildren();
  document.body.classList.toggle("has-sheets", Boolean(plan.sheets));
  if (plan.sheets) for (const trip of chosen ? [chosen] : plan.trips) addSheet(add(holder, "article"), plan, trip);
}

function addSheet(article, plan, trip) {
  const { columns, customers, driving } = plan.sheets[trip.number];
  const shown = sheetColumns(columns);
  const table = add(article, "table");
  const head = add(table, "thead"); // which a browser repeats on a second page
  const title = add(add(head, "tr"), "td", { colspan: shown.length });
  add(title, "h1", {}, vehicleTitle(trip));
  const facts = [
    data.name,
    data.front && `solution ${plan.number}`,
    counted(customers, "stop"),
    `driving ${driving}`,
    !data.clock && data.unit && `times in ${data.unit} from the start`,
    plan.now !== null && `planned again at ${moment(plan.now)}, and grey rows were under way by then`,
  ];
  add(title, "p", {}, facts.filter(Boolean).join(" · "));
  if (plan.flaw) add(title, "p", { class: "flaw" }, plan.flaw);
  const header = add(head, "tr");
  for (const [name, kind] of shown) add(header, "th", { class: kind }, name);
  const body = add(table, "tbody");
  columns.stop.forEach((stop, at) => {
    const row = add(body, "tr", { class: `${columns.kind[at]} ${columns.isPast?.[at] ? "past" : ""}`.trim().replace(/\w+/g, "is-$&") });
    for (const [, kind, text] of shown) add(row, "td", { class: kind }, text(at, stop));
  });
}

// Each one's title, class and text. A column with nothing in it is left off.
function sheetColumns(columns) {
  const given = (name, title, kind) => [title, kind, (at) => columns[name]?.[at] ?? ""];
  const ofPlace = (text) => (at, stop) => (columns.kind[at] === "break" ? "" : text(stop));
  return [
    given("number", "#", ""),
    given("arrive", "arrive", ""),
    given("begin", "begin", ""),
    given("leave", "leave", ""),
    ["stop", "text name", ofPlace((stop) => data.ids[stop])],
    ["window", "text", ofPlace((stop) => data.windowTexts?.[stop] ?? "")],
    given("late", "late", "late"),
    given("task", "task", "text"),
    given("load", "aboard", "text"),
    ["remarks", "text remarks", ofPlace((stop) => remarksOf(stop).join(" · "))],
  ].filter(([, , text]) => columns.stop.some((stop, at) => text(at, stop) !== ""));
}
