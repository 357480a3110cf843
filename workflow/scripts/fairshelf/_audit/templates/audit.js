const audit = stored("audit-data");
const tables = { foods: rowsOf(audit.foods), baskets: rowsOf(audit.baskets) };
const TOP = 12, BOTTOM = 3;
const percent = signed(1, "%"), size = (value) => `${fixed(1)(Math.abs(value))}%`;
const SOURCE = `Source: ${audit.source}; calculations by fairshelf.`;
const years = new Table("years");
const views = {};
let state;

const where = (rows, wanted) => rows.filter((row) => Object.entries(wanted).every(([key, value]) => row[key] === value));
const monthName = (period) => new Date(`${period}-15T12:00`).toLocaleString("en-CA", { month: "long", year: "numeric" });
const yearTo = (row) => (row.period.endsWith("-12") ? row.period.slice(0, 4) : `the year to ${monthName(row.period)}`);
const span = (row) => `between ${row.base_year} and ${yearTo(row)}`;
const yardstick = (row) => `the ${row.index} CPI`;
const moved = (change) => `${change < 0 ? "fell" : "rose"} ${size(change)}`;
const against = (row) => (Math.abs(row.excess_pct) < 0.05 ? "level with" : `${size(row.excess_pct)} ${row.excess_pct > 0 ? "above" : "below"}`);
const named = (row) => (state.show === "foods" ? row.name : `The basket “${row.name}”`);
const marks = (row) => (row.same_side === false ? " *" : "") + (row.sample_break ? " †" : "");
const colour = (row) => (row.excess_pct > 0 ? "#d55e00" : "#0072b2") + (row.same_side === false ? "80" : "");
const fileName = (...words) => folded(words.join(" ")).replace(/[^\p{L}\d]+/gu, "-").replace(/-$/, "");
const sourced = (rows) => rows.map(({ name, ...row }) => ({ [state.show === "foods" ? "product" : "basket"]: name, ...row, source: audit.source }));

const pricesOf = (row) => where(audit.prices, { region: row.region, [state.show === "foods" ? "product" : "basket"]: row.name })[0].values;

/** Prices may go on past the index, and a story must not miss that they have turned since. */
function since(row) {
  const prices = pricesOf(row), last = prices.findLastIndex((price) => price != null);
  return audit.months[last] > row.period ? ` Its latest price, in ${monthName(audit.months[last])}, was ${dollars(prices[last])}.` : "";
}

function keyTo(rows) {
  const parts = [];
  if (rows.some((row) => row.same_side === false)) parts.push("* Paler: it changes sides from some other base year.");
  if (rows.some((row) => row.sample_break)) parts.push(`† An unusual step in ${monthName(audit.sampleChange)}, when more retailers joined the sample.`);
  return parts.join(" ");
}

/** Settle what the link asks for against what the tables have, and set the controls to it. */
function settle() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const pick = (id, values, usual, label) => {
    offer(id, values, label);
    return (byId(id).value = [asked.get(id), `${usual}`].find((value) => values.includes(value)) ?? values[0]);
  };
  const show = pick("show", Object.keys(tables).filter((kind) => tables[kind].length), "foods", (kind) => (kind === "foods" ? "Foods" : "Baskets"));
  const all = tables[show], region = pick("region", unique(all.map((row) => row.region)), audit.lead.region);
  const index = pick("index", unique(where(all, { region }).map((row) => row.index)), audit.lead.index, (name) => `${name} CPI`);
  const here = where(all, { region, index }), overlapping = new Set(where(here, { overlaps: true }).map((row) => `${row.base_year}`));
  const base = pick("base", unique(here.map((row) => `${row.base_year}`)), audit.lead.base_year, (year) => year + (overlapping.has(year) ? " (overlaps)" : ""));
  const rows = where(here, { base_year: +base }), first = rows.find((row) => row.is_food) ?? rows[0];
  const item = pick("item", rows.map((row) => row.name).sort(inOrder), first.name);
  state = { show, region, index, base, item, all: asked.get("all") ?? "" };
  return rows;
}

const addressOf = (changes) => `#${new URLSearchParams(Object.entries({ ...state, ...changes }).filter(([, value]) => value))}`;

function go(changes) {
  history.pushState(null, "", addressOf(changes));
  draw();
}

function present(id, title, view) {
  byId(`${id}-title`).textContent = title;
  byId(`${id}-text`).textContent = view.sentence;
  byId(id).querySelector("[role=status]").textContent = "";
  views[id] = { ...view, link: location.href.split("#")[0] + addressOf({ at: id }), picture: { title, ...view.picture } };
}

/** Bars that are buttons. A null stands for rows that are left out. Return the same chart for Plotly. */
function bars(id, shown, label, current, choose) {
  const rows = shown.filter(Boolean), values = rows.map((row) => row.excess_pct);
  const low = Math.min(0, ...values), range = Math.max(0, ...values) - low || 1, share = (value) => `${(100 * value) / range}%`;
  const list = byId(`${id}-bars`);
  list.replaceChildren();
  list.style.setProperty("--zero", share(-low));
  for (const row of shown) {
    const entry = add(list, "li", row ? {} : { className: "gap", textContent: "⋮", ariaHidden: true });
    if (!row) continue;
    const button = add(entry, "button", { ariaCurrent: label(row) === current, onclick: () => choose(row), title: `${dollars(row.price_base)} to ${dollars(row.price_now)}` });
    add(button, "span", { textContent: label(row) + marks(row) });
    const style = { left: share(Math.min(row.excess_pct, 0) - low), width: share(Math.abs(row.excess_pct)), background: colour(row) };
    Object.assign(add(add(button, "span", { className: "track" }), "span", { className: "bar" }).style, style);
    add(button, "span", { className: "value", textContent: percent(row.excess_pct) });
  }
  byId(`${id}-key`).textContent = keyTo(rows);
  const places = rows.map((row) => shown.indexOf(row));
  const trace = { type: "bar", orientation: "h", x: values, y: places, marker: { color: rows.map(colour) }, text: values.map(percent), textposition: "outside", cliponaxis: false };
  const yaxis = { tickvals: shown.map((_, place) => place), ticktext: shown.map((row) => (row ? plain(label(row) + marks(row)) : "⋮") + " "), range: [shown.length - 0.5, -0.5], automargin: true };
  const xaxis = { ticksuffix: "%", range: [low && low - 0.14 * range, low + 1.12 * range] };
  return { note: `${keyTo(rows)} ${SOURCE}`, traces: [trace], layout: { height: 150 + 28 * shown.length, xaxis, yaxis } };
}

function showRanking(all) {
  const foods = all.filter((row) => row.is_food), rows = foods.length ? foods : all, [top] = rows;
  const above = rows.filter((row) => row.excess_pct > 0).length, long = rows.length > TOP + BOTTOM + 1;
  const kind = foods.length || state.show === "baskets" ? state.show : "products";
  const open = (row) => (go({ item: row.name }), byId("history-title").focus(), byId("history").scrollIntoView());
  const shown = long && !state.all ? [...rows.slice(0, TOP), null, ...rows.slice(-BOTTOM)] : rows;
  Object.assign(byId("all"), { hidden: !long, textContent: state.all ? "Show fewer" : `Show all ${rows.length}` });
  present("ranking", `Percent above or below ${yardstick(top)} in ${state.region}, ${span(top)}`, {
    name: fileName(state.show, state.region, state.index, state.base),
    sentence:
      `In ${state.region}, ${above} of ${rows.length} ${kind} outran ${yardstick(top)} ${span(top)}, when that index ${moved(top.index_change_pct)}. ` +
      `${named(top)} led: it ${moved(top.change_pct)}, from ${dollars(top.price_base)} in ${top.base_year} to ${dollars(top.price_now)} in ${yearTo(top)}, ` +
      `which is ${against(top)} the ${dollars(top.price_at_index)} that keeping pace with ${yardstick(top)} would give.${since(top)} ${SOURCE}`,
    rows: sourced(all),
    picture: bars("ranking", shown, (row) => row.name, state.item, open),
  });
}

function firmness(row, each) {
  const counted = each.filter((other) => !other.overlaps), range = `from ${counted[0]?.base_year} to ${counted.at(-1)?.base_year}`;
  let text = "";
  if (row.same_side) text = ` It ${row.base_years_above ? "outran" : "did not outrun"} ${yardstick(row)} whichever year ${range} is the base.`;
  if (row.same_side === false) text = ` That depends on the base year: it outran ${yardstick(row)} from ${row.base_years_above} of the ${row.base_years} years ${range}.`;
  if (!row.sample_break) return text;
  const step = row.sample_step_pct == null ? "One of its prices moved unusually" : `Its price ${moved(row.sample_step_pct)}, unlike in its other Januaries,`;
  return `${text} ${step} in ${monthName(audit.sampleChange)}, when more retailers joined the sample.`;
}

function showHistory(row) {
  const { region, index } = state;
  const prices = pricesOf(row), levels = where(audit.indexes, { region, index })[0].values;
  const start = audit.months.indexOf(`${state.base}-01`), base = levels.slice(start, start + 12).reduce((sum, level) => sum + level) / 12;
  const paced = levels.map((level) => level && +((row.price_base * level) / base).toFixed(4));
  const mean = (name, first, last, value, showlegend) => ({ ...line(name, [first, last], [value, value], 6), line: { color: "#000", width: 3 }, showlegend, hoverinfo: "skip" });
  const traces = [
    line("Price", audit.months, prices, 0),
    line(plain(`${state.base} price at the pace of ${yardstick(row)}`), audit.months, paced, 1),
    mean("The two means compared", `${state.base}-01`, `${state.base}-12`, row.price_base, true),
    mean("The latest mean", row.first_period, row.period, row.price_now, false),
  ];
  const axes = () => ({ yaxis: { tickprefix: "$", tickformat: ".2f", automargin: true }, xaxis: { hoverformat: "%Y-%m" } });
  chart("history-chart", structuredClone(traces), axes());
  const each = where(tables[state.show], { region, index, name: row.name });
  years.show(
    [
      { title: "Base year", key: "year" },
      { title: "Price then", key: "price_base", format: dollars },
      { title: "Price change", key: "change_pct", format: percent },
      { title: `${index} CPI`, key: "index_change_pct", format: percent },
      { title: "Excess", key: "excess_pct", format: percent },
    ],
    each.map((other) => ({ ...other, year: other.base_year + (other.overlaps ? " (overlaps)" : "") })),
  );
  const contents = state.show === "baskets" ? ` It holds ${audit.contents[region][row.name].join("; ")}.` : "";
  present("history", `${row.name} in ${region}, against ${yardstick(row)} ${span(row)}`, {
    name: fileName(row.name, region, index, state.base),
    sentence:
      `${named(row)} cost ${dollars(row.price_now)} on average in ${region} in ${yearTo(row)}, against ${dollars(row.price_base)} in ${state.base}: ` +
      `it ${moved(row.change_pct)} while ${yardstick(row)} ${moved(row.index_change_pct)}. That is ${against(row)} the ${dollars(row.price_at_index)} ` +
      `that keeping pace with ${yardstick(row)} since ${state.base} would give.${firmness(row, each)}${since(row)}${contents} ${SOURCE}`,
    rows: sourced(audit.months.map((period, n) => ({ name: row.name, region, index, base_year: row.base_year, period, price: prices[n], cpi: levels[n], price_at_index: paced[n] }))),
    picture: { note: SOURCE, traces, layout: { height: 520, ...axes() } },
  });
}

function showRegions(row) {
  const alike = { name: row.name, index: row.index, base_year: row.base_year, period: row.period };
  const rows = where(tables[state.show], alike).sort((a, b) => b.excess_pct - a.excess_pct);
  byId("regions").hidden = rows.length < 2;
  const parts = rows.filter((each) => each.region !== "Canada"), [first, last] = [parts[0] ?? row, parts.at(-1) ?? row];
  const told = (each) => `${against(each)} it in ${each.region}, from ${dollars(each.price_base)} to ${dollars(each.price_now)}`;
  const open = (each) => (go({ region: each.region }), byId("regions-bars").querySelector("[aria-current=true]").focus());
  present("regions", `${row.name}: percent above or below each region's ${row.index} CPI, ${span(row)}`, {
    name: fileName(row.name, "regions", row.index, state.base),
    sentence:
      `${named(row)} outran the local ${row.index} CPI in ${parts.filter((each) => each.excess_pct > 0).length} of ${parts.length} regions ${span(row)}, ` +
      `ranging from ${told(first)}${last === first ? "" : `, to ${told(last)}`}. ${SOURCE}`,
    rows: sourced(rows),
    picture: bars("regions", rows, (each) => each.region, state.region, open),
  });
}

function draw() {
  const rows = settle(), [row] = where(rows, { name: state.item });
  showRanking(rows);
  showHistory(row);
  showRegions(row);
}

for (const id of ["region", "base", "index", "show", "item"]) byId(id).onchange = () => go({ [id]: byId(id).value });
for (const section of document.querySelectorAll(".view")) offerToTake(section, () => views[section.id]);
byId("all").onclick = () => go({ all: state.all ? "" : "yes" });
function follow() {
  if (state && location.hash === "#warnings") return;
  draw();
  const at = new URLSearchParams(location.hash.slice(1)).get("at");
  if (at !== "ranking" && Object.hasOwn(views, at)) byId(at).scrollIntoView();
}
addEventListener("hashchange", follow);
follow();
