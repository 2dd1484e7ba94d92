// What all scripts share. Users' text reaches the page only through textContent.
const PALETTE = ["#2563c9", "#e07b14", "#1f9d55", "#9446c9", "#0f9fb5", "#c2489b", "#a8860b", "#12606b", "#7aa30f", "#6a5cf0"];
const [INK, MARK] = ["#1c2430", "#d1344b"];
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const panel = (name) => ((byId(`${name}-panel`).hidden = false), byId(name));
const colourOf = (vehicle) => PALETTE[vehicle % PALETTE.length];

function add(parent, tag, attributes = {}, text = "") {
  const child = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

const [SMALL, LARGE] = [{ maximumSignificantDigits: 3 }, { maximumFractionDigits: 2 }].map((digits) => new Intl.NumberFormat("en", digits));

function plain(value) {
  return (value && Math.abs(value) < 1 ? SMALL : LARGE).format(value);
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function counted(count, noun) {
  return `${plain(count)} ${noun}${count === 1 ? "" : "s"}`;
}

// A clock time to the minute, if there is a clock. Half a minute goes to the even one, as in the other files.
function moment(time) {
  if (!data.clock) return plain(time);
  const passed = data.clock[1] * time;
  const changed = data.clock_changes.reduce((sum, [when, step]) => sum + step * ((when <= passed + 30) - (when <= 0)), 0);
  const exact = (data.clock[0] + passed + changed) / 60;
  const minutes = Math.abs(exact % 1) === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
  const days = Math.floor(minutes / 1440);
  return new Date(60000 * (minutes % 1440)).toISOString().slice(11, 16) + (days ? ` ${days > 0 ? "+" : ""}${days}d` : "");
}

function tip(event, text) {
  const box = byId("tip");
  box.hidden = !text || matchMedia("(hover: none)").matches;
  box.textContent = text;
  box.style.left = `${Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 8)}px`;
  box.style.top = `${event.clientY + 14}px`;
}
