// The list of stops. It holds a stretch of the rows, and more as the reader scrolls, so that a long plan opens at once.
const ROWS_AT_ONCE = 100;

class StopList {
  constructor(onPick) {
    Object.assign(this, { onPick, table: byId("stops"), scroller: byId("scroller"), body: byId("stops").tBodies[0] });
    byId("search").oninput = () => this.show(this.plan, this.chosen);
    byId("earlier").onclick = () => this.scrollTo(this.first - 1);
    this.scroller.onscroll = ({ target }) => target.scrollHeight - target.scrollTop < 1500 && this.moreRows();
  }

  show(plan, chosen) {
    Object.assign(this, { plan, chosen, columns: columnsOf(plan) });
    const wanted = byId("search").value.trim().toLowerCase();
    const fits = ({ stop }) => [data.ids[stop], ...data.remarks.map(([, cells]) => cells[stop])].some((text) => text.toLowerCase().includes(wanted));
    this.matches = wanted ? (chosen ?? plan).visits.filter(fits) : (chosen ?? plan).visits;
    this.table.tHead.replaceChildren();
    const header = add(this.table.tHead, "tr");
    for (const [title, kind] of this.columns) add(header, "th", { class: kind }, title);
    const leftOut = data.ids.length - data.bases - plan.visitOf.size;
    const listed = this.matches.filter((visit) => visit.stop >= data.bases).length;
    byId("stops-hint").textContent =
      `${plain(listed)} of ${counted(plan.visitOf.size, "stop")}${leftOut ? `, and ${plain(leftOut)} left out` : ""}.` +
      (!data.unit ? "" : !data.clock ? ` Times are in ${data.unit} from the start.` : plan.isDay ? ` Waits are in ${data.unit}.` : "");
    this.fillFrom(0);
  }

  fillFrom(first) {
    this.first = first;
    this.body.replaceChildren();
    this.scroller.scrollTop = 0;
    byId("earlier").hidden = !first;
    this.moreRows();
  }

  moreRows() {
    const next = this.first + this.body.rows.length;
    for (const visit of this.matches.slice(next, next + ROWS_AT_ONCE)) {
      const row = add(this.body, "tr", { tabindex: 0 });
      row.classList.toggle("marked", visit === this.marked);
      row.classList.toggle("past", visit.leave <= (this.plan.now ?? -Infinity));
      row.onclick = () => this.onPick(visit);
      row.onkeydown = (event) => event.key === "Enter" && this.onPick(visit);
      for (const [, kind, text] of this.columns) {
        const cell = add(row, "td", { class: kind }, text(visit));
        if (kind === "vehicle") cell.style.color = visit.trip.colour;
        if (kind === "vehicle" || kind.startsWith("remark")) cell.title = cell.textContent; // they may be cut short
        if (kind === "link") addNavigation(cell, visit.stop);
      }
    }
  }

  mark(visit) {
    this.marked = visit;
    this.body.querySelector(".marked")?.classList.remove("marked");
    if (!visit) return;
    if (!this.matches.includes(visit)) {
      byId("search").value = "";
      this.show(this.plan, this.chosen);
    }
    this.scrollTo(this.matches.indexOf(visit)).classList.add("marked");
  }

  // Moves the list, and not the page.
  scrollTo(index) {
    if (index < this.first || index >= this.first + this.body.rows.length) this.fillFrom(Math.max(0, index - ROWS_AT_ONCE / 2));
    const row = this.body.rows[index - this.first];
    const [its, box] = [row, this.scroller].map((element) => element.getBoundingClientRect());
    if (its.top < box.top + 30 || its.bottom > box.bottom) this.scroller.scrollTop += its.top - (box.top + box.bottom) / 2;
    return row;
  }
}

// Each one's title, class and text.
function columnsOf(plan) {
  const { isDay, isShaded, trips } = plan;
  return [
    !isShaded && ["vehicle", "vehicle", (visit) => visit.trip.id],
    ["#", "position", (visit) => visit.position],
    ["stop", "stop", (visit) => data.ids[visit.stop] + (visit.stop < data.bases ? " (reload)" : "")],
    data.remarks.length && [shortened(data.remarks[0][0], 14), "remark wide", (visit) => data.remarks[0][1][visit.stop]],
    [isDay ? "begin" : "arrival", "", (visit) => moment(visit.begin)],
    data.windowTexts && ["window", "window", (visit) => data.windowTexts[visit.stop]],
    isDay && ["wait", "wide", (visit) => (visit.stop < data.bases ? "" : plain(Number(visit.wait.toFixed(data.unit === "minutes" ? 0 : 2))))],
    plan.visits.some((visit) => visit.late) && ["late", "late", (visit) => (visit.late ? plain(visit.late) : "")],
    !isDay && trips[0]?.loads && ["load", "", (visit) => plain(visit.load)],
    data.degrees && ["", "link", () => ""],
  ].filter(Boolean);
}
