const tables = { foods: rowsOf(audit.foods), baskets: rowsOf(audit.baskets) };
const TOP = 12, BOTTOM = 3;
const years = new Table("years");
const views = {};
let state;

const where = (rows, wanted) => rows.filter((row) => Object.entries(wanted).every(([key, value]) => row[key] === value));
const named = (row) => (state.show === "foods" ? row.name : `The basket “${row.name}”`);
const marks = (row) => (row.same_side === false ? " *" : "") + (row.sample_break ? " †" : "");
const colour = (row) => (row.excess_pct > 0 ? "#d55e00" : "#0072b2") + (row.same_side === false ? "80" : "");
const fileName = (...words) => folded(words.join(" ")).replace(/[^\p{L}\d]+/gu, "-").replace(/-$/, "");
const sourced = (rows) => rows.map(({ name, ...row }) => ({ [state.show === "foods" ? "product" : "basket"]: name, ...row }));

const pricesOf = (row) => where(audit.prices, { region: row.region, [state.show === "foods" ? "product" : "basket"]: row.name })[0].values;

/** Prices may go on past the index, and a story must not miss that they have turned since. */
function since(row) {
  const prices = pricesOf(row), last = prices.findLastIndex((price) => price != null);
  return audit.months[last] > row.period ? ` In ${monthName(audit.months[last])}, the latest month, ${named(row).replace(/^The basket/, "the basket")} cost ${price(prices[last], row)} in ${place(row.region)}.` : "";
}

function keyTo(rows) {
  const parts = [];
  if (rows.some((row) => row.same_side === false)) parts.push("* Paler: it changes sides from some other base year.");
  if (rows.some((row) => row.sample_break)) parts.push(`† An unusual step in ${monthName(audit.sampleChange)}, when more retailers joined the sample.`);
  return parts.join(" ");
}

const indexName = (row) => (row.index === "Wages" ? row.index : capital(row.yardstick.replace(/^the /, "")));

/** Settle what the link asks for against what the tables have, and set the controls to it. */
function settle() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const pick = (id, values, usual, label) => {
    offer(id, values, label);
    return (byId(id).value = [asked.get(id), `${usual}`].find((value) => values.includes(value)) ?? values[0]);
  };
  const show = pick("show", Object.keys(tables).filter((kind) => tables[kind].length), "foods", (kind) => (kind === "foods" ? "Foods" : "Baskets"));
  const all = tables[show], region = pick("region", unique(all.map((row) => row.region)), audit.lead.region);
  const index = pick("index", unique(where(all, { region }).map((row) => row.index)), audit.lead.index, (name) => indexName(where(all, { region, index: name })[0]));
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

/** For a reader who gets the file, and has it at an address of their own. */
function directionsTo(id) {
  const controls = ["region", "base", "index", "show", ...(id === "ranking" ? [] : ["item"])];
  const choices = controls.map((control) => byId(control).selectedOptions[0].text).join(" · ");
  const file = decodeURIComponent(location.pathname.split("/").at(-1));
  return `Open ${file} and choose: ${choices}. Or add this to its address: ${addressOf({ at: id })}`;
}

function present(id, title, view) {
  byId(`${id}-title`).textContent = title;
  byId(`${id}-text`).textContent = view.sentence;
  byId(id).querySelector("[role=status]").textContent = "";
  views[id] = { ...view, link: location.href.split("#")[0] + addressOf({ at: id }), directions: directionsTo(id), picture: { title, ...view.picture } };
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
    const button = add(entry, "button", { ariaCurrent: label(row) === current, onclick: () => choose(row), title: `${price(row.price_base, row)} to ${price(row.price_now, row)}` });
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
  return { note: `${keyTo(rows)} ${sourceOf(rows)}`, traces: [trace], layout: { height: 150 + 28 * shown.length, xaxis, yaxis } };
}

function showRanking(all) {
  const foods = all.filter((row) => row.is_food), rows = foods.length ? foods : all, [top] = rows;
  const above = rows.filter((row) => row.excess_pct > 0).length, long = rows.length > TOP + BOTTOM + 1;
  const kind = foods.length || state.show === "baskets" ? state.show : "products";
  const open = (row) => (go({ item: row.name }), byId("history-title").focus(), byId("history").scrollIntoView());
  const shown = long && !state.all ? [...rows.slice(0, TOP), null, ...rows.slice(-BOTTOM)] : rows;
  Object.assign(byId("all"), { hidden: !long, textContent: state.all ? "Show fewer" : `Show all ${rows.length}` });
  const fullest = rows.reduce((best, row) => (row.months > best.months ? row : best));
  present("ranking", `Percent above or below ${top.yardstick} in ${place(state.region)}, ${span(top)}`, {
    name: fileName(state.show, state.region, state.index, state.base),
    sentence:
      `In ${place(state.region)}, ${above} of ${rows.length} ${kind} outran ${top.yardstick} ${span(top)}, when ${top.yardstick} ` +
      `${moved(fullest.index_change_pct)}${onMonths(fullest)}. ${named(top)} led in ${place(state.region)}: it ${moved(top.change_pct)} ${span(top)}${onMonths(top)}, ` +
      `from ${price(top.price_base, top)} to ${price(top.price_now, top)}, which is ${against(top)} the ${price(top.price_at_index, top)} ` +
      `that keeping pace with ${top.yardstick} would give.${since(top)} ${sourceOf(rows)}`,
    rows: sourced(rows),
    picture: bars("ranking", shown, (row) => row.name, state.item, open),
  });
}

function firmness(row, each) {
  const counted = each.filter((other) => !other.overlaps);
  const range = `from ${counted[0]?.base_year} to ${counted.at(-1)?.base_year}`;
  const subject = ` ${named(row)} in ${place(row.region)}`;
  let text = "";
  if (row.same_side) text = `${subject} ${row.base_years_above ? "outran" : "did not outrun"} ${row.yardstick} whichever year ${range} is the base.`;
  if (row.same_side === false) text = `${subject} outran ${row.yardstick} from ${row.base_years_above} of the ${row.base_years} base years ${range}, so the answer depends on the year.`;
  if (!row.sample_break) return text;
  const step = row.sample_step_pct == null ? "One of its prices moved unusually" : `Its price ${moved(row.sample_step_pct)}, unlike in its other Januaries,`;
  return `${text} ${step} in ${monthName(audit.sampleChange)}, when more retailers joined the sample.`;
}

/** With hourly pay, give the price in minutes of work, whichever index is chosen. */
function inMinutes({ region, name, base_year }) {
  const [row] = where(tables[state.show], { region, name, base_year, index: "Wages" });
  if (row?.minutes_now == null) return "";
  return (
    ` At ${row.yardstick}, before tax, ${named(row).replace(/^The basket/, "the basket")} took ${fixed(1)(row.minutes_now)} minutes of work ` +
    `in ${place(region)} in ${yearTo(row)}, against ${fixed(1)(row.minutes_base)} in ${base_year}${overlap(row)}.`
  );
}

/** The factor that puts a series at a price in the base year, on the months that the comparison uses. */
function scaleTo(row, values, prices) {
  const first = audit.months.indexOf(row.first_period);
  const hasBoth = (month) => values[month] != null && prices[month] != null;
  const inBaseYear = (month) => audit.months.indexOf(`${row.base_year}${audit.months[month]?.slice(4)}`);
  const used = Array.from({ length: 12 }, (_, n) => first + n).filter(hasBoth).map(inBaseYear).filter(hasBoth);
  return (row.price_base * used.length) / used.reduce((sum, month) => sum + values[month], 0);
}

const scaled = (values, factor) => values.map((value) => value && +(value * factor).toFixed(4));

/** The months from a series' first price to its last. Others in the file may run for decades more. */
function whilePriced(prices) {
  const [first, last] = [prices.findIndex((value) => value != null), prices.findLastIndex((value) => value != null)];
  return (values) => values.slice(first, last + 1);
}

const priceAxes = (row) => ({ yaxis: { tickprefix: plain(amountIn(row.currency, 0, 0).slice(0, -1)), tickformat: ",.2f", automargin: true }, xaxis: { hoverformat: "%Y-%m" } });

function showHistory(row) {
  const { region, index } = state;
  const allLevels = where(audit.indexes, { region, index })[0].values;
  const inRange = whilePriced(pricesOf(row));
  const [months, prices, levels] = [audit.months, pricesOf(row), allLevels].map(inRange);
  const paced = scaled(levels, scaleTo(row, allLevels, pricesOf(row)));
  const mean = (name, first, last, value, showlegend) => ({ ...line(name, [first, last], [value, value], 6), line: { color: "#000", width: 3 }, showlegend, hoverinfo: "skip" });
  const traces = [
    line("Price", months, prices, 0),
    line(plain(`${state.base} price at the pace of ${row.yardstick}`), months, paced, 1),
    mean("The two means compared", `${state.base}-01`, `${state.base}-12`, row.price_base, true),
    mean("The latest mean", row.first_period, row.period, row.price_now, false),
  ];
  chart("history-chart", structuredClone(traces), priceAxes(row));
  const each = where(tables[state.show], { region, index, name: row.name });
  years.show(
    [
      { title: "Base year", key: "year" },
      { title: "Months", key: "months", format: fixed(0) },
      { title: "Price then", key: "price_base", format: price },
      { title: "Price change", key: "change_pct", format: percent },
      { title: indexName(row), key: "index_change_pct", format: percent },
      { title: "Excess", key: "excess_pct", format: percent },
    ],
    each.map((other) => ({ ...other, year: other.base_year + (other.overlaps ? " (overlaps)" : "") })),
  );
  const contents = state.show === "baskets" ? ` It holds ${audit.contents[region][row.name].join("; ")}.` : "";
  const { name, base_year, unit, currency, source, index_source } = row;
  const work = inMinutes(row);
  const credited = [row, ...(work ? where(tables[state.show], { region, name, base_year, index: "Wages" }) : [])];
  present("history", `${name} in ${place(region)}, against ${row.yardstick} ${span(row)}`, {
    name: fileName(name, region, index, state.base),
    sentence:
      `${named(row)} cost ${price(row.price_now, row)} on average in ${place(region)} in ${yearTo(row)}, against ${price(row.price_base, row)} in ` +
      `${base_year}${overlap(row)}${onMonths(row)}: it ${moved(row.change_pct)} while ${row.yardstick} ${moved(row.index_change_pct)}, which left it ` +
      `${against(row)} the ${price(row.price_at_index, row)} that keeping pace would give.${work}${firmness(row, each)}${since(row)}${contents} ${sourceOf(credited)}`,
    rows: sourced(months.map((period, n) => ({ name, region, index, base_year, period, price: prices[n], cpi: levels[n], price_at_index: paced[n], unit, currency, source, index_source }))),
    picture: { note: sourceOf([row]), traces, layout: { height: 520, ...priceAxes(row) } },
  });
}

function showRegions(row) {
  const everywhere = where(tables[state.show], { name: row.name, index: row.index, base_year: row.base_year });
  const rows = where(everywhere, { period: row.period }).sort((a, b) => b.excess_pct - a.excess_pct);
  byId("regions").hidden = everywhere.length < 2;
  const withoutCountry = rows.filter((each) => !audit.countries.includes(each.region));
  const parts = withoutCountry.length ? withoutCountry : rows;
  const [first, last] = [parts[0], parts.at(-1)];
  const told = (each) => `${against(each)} it in ${place(each.region)} (where it went from ${price(each.price_base, each)} to ${price(each.price_now, each)})`;
  const yardstick = unique(rows.map((each) => each.yardstick)).length > 1 ? `each region's ${row.index} index` : row.yardstick;
  const apart = everywhere.filter((each) => each.period !== row.period).map((each) => `${place(each.region)} (to ${monthName(each.period)})`);
  const leftOut = apart.length ? ` Left out, as their figures end in another month: ${few(apart, 12)}.` : "";
  const differ = state.show === "baskets" && unique(rows.map((each) => `${audit.contents[each.region][each.name]}`)).length > 1;
  const unlike = differ ? ", though the basket does not hold the same foods in each" : "";
  const fewest = Math.min(...rows.map((each) => each.months));
  const gaps = fewest < 12 ? `, on as few as ${fewest} calendar months` : "";
  const open = (each) => (go({ region: each.region }), byId("regions-bars").querySelector("[aria-current=true]").focus());
  const picture = bars("regions", rows, (each) => each.region, state.region, open);
  const caveats = `${differ ? ` ${capital(unlike.replace(", though ", ""))} region.` : ""}${leftOut}`;
  byId("regions-key").textContent += caveats;
  present("regions", `${row.name}: percent above or below ${yardstick} in each region, ${span(row)}`, {
    name: fileName(row.name, "regions", row.index, state.base),
    sentence:
      `${named(row)} outran ${yardstick} in ${parts.filter((each) => each.excess_pct > 0).length} of ${parts.length} region${parts[1] ? "s" : ""} ${span(row)}${gaps}, ` +
      `${last === first ? "ending" : "ranging from"} ${told(first)}${last === first ? "" : `, to ${told(last)}`}${unlike}.${leftOut} ${sourceOf(rows)}`,
    rows: sourced(rows),
    picture: { ...picture, note: `${caveats} ${picture.note}` },
  });
}

function draw() {
  const rows = settle(), [row] = where(rows, { name: state.item });
  showRanking(rows);
  showHistory(row);
  showFarm(row);
  showRegions(row);
}

for (const id of ["region", "base", "index", "show", "item"]) byId(id).onchange = () => go({ [id]: byId(id).value });
for (const section of document.querySelectorAll(".view")) offerToTake(section, () => views[section.id]);
byId("all").onclick = () => go({ all: state.all ? "" : "yes" });
// The address holds the chosen view, so a link within the page must leave it alone.
for (const link of document.querySelectorAll("a[href='#warnings']")) {
  link.onclick = (event) => {
    event.preventDefault();
    byId("warnings").scrollIntoView();
    byId("warnings").focus({ preventScroll: true });
  };
}

function follow() {
  draw();
  const at = new URLSearchParams(location.hash.slice(1)).get("at");
  if (at !== "ranking" && Object.hasOwn(views, at)) byId(at).scrollIntoView();
}
addEventListener("hashchange", follow);
follow();
