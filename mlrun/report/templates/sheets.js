// What is printed: a sheet for each driver, or for the chosen one. They are made only when they are asked for.
const FONT_POINTS = [10, 9, 8, 7.5];
const PAGE_PIXELS = 970; // the height of US Letter within the margins; A4 is taller
const MOST_REMARK_COLUMNS = 3;
const KEPT_WHOLE = /^(.{0,9}|[\d +()/.:-]{0,20})$/; // a short text, a window or a phone number

function fillSheets(plan, chosen) {
  const holder = byId("sheets");
  holder.replaceChildren();
  document.body.classList.toggle("has-sheets", Boolean(plan.sheets?.length));
  if (plan.sheets) for (const trip of chosen ? [chosen] : plan.trips) addSheet(add(holder, "article"), plan, trip);
  fitToPages(holder);
}

// Each gets the largest type in which it fits one page. One that fits in none runs on, in the second largest.
function fitToPages(holder) {
  let tooLong = [...holder.children];
  holder.classList.add("measured");
  for (const points of FONT_POINTS) {
    for (const sheet of tooLong) sheet.style.fontSize = `${points}pt`;
    tooLong = tooLong.filter((sheet) => sheet.querySelectorAll("tr").length > 100 || sheet.offsetHeight > PAGE_PIXELS || sheet.scrollWidth > sheet.clientWidth);
  }
  for (const sheet of tooLong) sheet.style.fontSize = `${FONT_POINTS[1]}pt`;
  holder.classList.remove("measured");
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
    for (const [, kind, textAt] of shown) {
      const text = String(textAt(at, stop));
      add(row, "td", { class: `${kind} ${KEPT_WHOLE.test(text) ? "short" : "long"}` }, text);
    }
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
    ...(data.remarks.length > MOST_REMARK_COLUMNS
      ? [["remarks", "text", ofPlace((stop) => remarksOf(stop).join(" · "))]]
      : data.remarks.map(([title, cells]) => [title, "text", ofPlace((stop) => cells[stop])])),
  ].filter(([, , text]) => columns.stop.some((stop, at) => text(at, stop) !== ""));
}
