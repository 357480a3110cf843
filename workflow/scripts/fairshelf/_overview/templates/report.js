const study = stored("study");
const regions = new Map(); // Each region's figures are parsed when they are first shown.
const price = (value, row) => amountIn(row?.currency ?? study.currency, value);
const percent = signed(1, "%");
const SHORT = {
  Alberta: "Alta.", "British Columbia": "B.C.", Manitoba: "Man.", "New Brunswick": "N.B.", "Newfoundland and Labrador": "N.L.",
  "Nova Scotia": "N.S.", Ontario: "Ont.", "Prince Edward Island": "P.E.I.", Quebec: "Que.", Saskatchewan: "Sask.",
};
const STATUS = ["in the band", "below the target", "over the cap"];

function region() {
  const name = byId("region").value;
  if (!regions.has(name)) regions.set(name, stored(`region-${study.regions.indexOf(name)}`));
  return regions.get(name);
}

function choose(product, name = byId("region").value) {
  byId("region").value = name;
  showRegion();
  byId("product").value = product;
  showFood();
  byId("product").focus({ preventScroll: true });
  byId("prices").scrollIntoView();
}

const labelled = (row) => ({ ...row, label: row.product + (row.is_food ? "" : " (not a food)") });
const ranking = new Table("ranking", { search: "Find a food", limit: 15 });
const months = new Table("months");
const elasticities = new Table("elasticity-table", { search: "Find a food or a verdict", limit: 12, onShow: drawElasticities });
const outlook = new Table("outlook-table");
const backtest = new Table("backtest-table");
const frontier = new Table("frontier-table");

function showRanking() {
  if (!study.view) return;
  const name = byId("region").value, rows = study.audit.filter((row) => row.region === name).map(labelled);
  const foods = rows.filter((row) => row.is_food), above = foods.filter((row) => row.excess_pct > 0);
  const { base_year } = study.view;
  const { yardstick } = rows[0] ?? study.view;
  byId("outrun-text").textContent = foods.length
    ? `In ${name}, ${above.length} of ${foods.length} foods outran ${yardstick} between ${base_year} and ${foods[0].period}` +
      (above.length ? `, led by ${above[0].product}, whose price is ${fixed(1)(above[0].excess_pct)}% above what keeping pace would give.` : ".")
    : `No food in ${name} can be set against ${yardstick} since ${base_year}.`;
  ranking.show(
    [
      { title: "Food", key: "label", choose: (row) => choose(row.product) },
      { title: `Above ${yardstick}`, key: "excess_pct", format: percent },
      { title: `Price in ${base_year}`, key: "price_base", format: price },
      { title: "Price now", key: "price_now", format: price },
      { title: "Change", key: "change_pct", format: percent },
    ],
    rows,
  );
}

function showHeatMap() {
  const rows = new Map(), lead = byId("region").value;
  for (const row of study.audit) {
    if (!rows.has(row.product)) rows.set(row.product, labelled(row));
    rows.get(row.product)[`in ${row.region}`] = row.excess_pct;
  }
  const shade = (value) => `rgba(${value > 0 ? "213, 94, 0" : "0, 114, 178"}, ${Math.min(Math.abs(value) / 80, 0.55)})`;
  const names = unique([lead, ...study.regions]);
  const columns = names.map((name) => ({ title: name, short: SHORT[name], key: `in ${name}`, format: signed(0), shade }));
  const table = Object.assign(new Table("heat", { search: "Find a food", limit: 20 }), { key: `in ${lead}`, way: -1 });
  table.show([{ title: "Food", key: "label" }, ...columns], [...rows.values()]);
}

const modelName = (row) => (row.basket == null ? "This food alone" : `Basket: ${row.basket}`);

/** A model with price lags is judged by its long-run elasticity. */
const judged = (row) => (row.has_price_lags ? [row.long_run_elasticity, row.long_run_std_error] : [row.elasticity, row.std_error]);

function showFood() {
  const data = region(), product = byId("product").value, food = data.foods.find((row) => row.product === product);
  const estimates = data.elasticities.filter((row) => row.product === product);
  // The tables have baskets first. They open the page, as they leave the solvers more room to differ.
  const model = offer("model", unique(estimates.map(modelName)));
  const chosen = (row) => modelName(row) === model && row.basis === byId("basis").value;
  const paths = data.priced.filter((row) => row.product === product && chosen(row));
  byId("prices-title").textContent = `${product}, against its ceiling`;
  drawPrices(data.months, food, paths);
  byId("verdict").textContent = verdictText(estimates.find(chosen), paths);

  const at = (values, period) => values?.[data.months.indexOf(period)];
  const rows = (paths.length ? study.months : []).map((period, n) => {
    const row = { period, actual: at(food?.actual_price, period), ceiling: at(food?.ceiling, period) };
    for (const { solver, price, status } of paths) Object.assign(row, { [solver]: price[n], [`${solver} status`]: STATUS[status[n]] });
    return row;
  });
  months.show(
    [
      { title: "Month", key: "period" },
      { title: "Actual", key: "actual", format: price },
      { title: "Ceiling", key: "ceiling", format: price },
      ...paths.map(({ solver }) => ({ title: SOLVERS[solver], key: solver, format: price })),
      ...paths.map(({ solver }) => ({ title: `Sales, ${SOLVERS[solver].toLowerCase()}`, key: `${solver} status` })),
    ],
    rows,
  );
  showSales(data.forecasts.find((row) => chosen(row) && (row.basket != null || row.product === product)));
}

function drawPrices(periods, food, paths) {
  let shown = (values) => values;
  if (paths.length && byId("span").value === "priced") {
    const first = periods.findIndex((period) => period >= study.months[0]), end = periods.findLastIndex((period) => period <= study.months.at(-1)) + 1;
    shown = (values) => values?.slice(Math.max(0, first - 12), end);
  }
  const traces = [line("Actual price", shown(periods), shown(food?.actual_price), 0), line("Ceiling", shown(periods), shown(food?.ceiling), 1)];
  for (const { solver, price, price_low, price_high } of paths) {
    // Where the solvers agree, annealing's cross shows inside the LP's ring.
    const marker = solver === "lp" ? { symbol: "circle-open", size: 11, color: COLOURS[2], line: { width: 2 } } : { symbol: "x", size: 6, color: COLOURS[3] };
    traces.push({ name: SOLVERS[solver], x: study.months, y: price, mode: "lines+markers", marker, line: { color: marker.color, width: 1 } });
    if (solver === "sa") traces.push(band("5% to 95% of its runs", study.months, price_low, price_high, "rgba(170,68,153,.15)"));
  }
  const height = innerWidth < 640 ? 360 : 400;
  chart("price-chart", traces, { height, yaxis: { tickprefix: plain(study.currency), tickformat: ".2f" }, xaxis: { hoverformat: "%Y-%m" } });
}

function verdictText(estimate, paths) {
  if (!estimate) return "This series could not be modelled. The skipped table says why.";
  const [elasticity] = judged(estimate), sentences = [];
  if (!estimate.has_price_lags) sentences.push(`Elasticity ${signed(3)(elasticity)}.`);
  else if (elasticity != null) sentences.push(`Elasticity ${signed(3)(estimate.elasticity)} in the first month, and ${signed(3)(elasticity)} in the long run.`);
  sentences.push(`Verdict: ${estimate.verdict}.`, estimate.reason);
  const missed = paths.map(({ solver, status }) => `${status.filter(Boolean).length} of ${status.length} months (${SOLVERS[solver].toLowerCase()})`);
  if (missed.length) sentences.push(`Sales are outside their band in ${missed.join(" and ")}.`);
  return sentences.join(" ");
}

function showElasticities() {
  const rows = new Map();
  for (const row of region().elasticities.filter((row) => row.scope === byId("scope").value)) {
    const label = row.product + (row.basket == null ? "" : ` (${row.basket})`);
    const [elasticity, error] = judged(row);
    const own = { [row.basis]: elasticity, [`${row.basis} error`]: error, [`${row.basis} verdict`]: row.verdict };
    rows.set(label, { ...rows.get(label), label, ...own });
  }
  const numbers = study.bases.flatMap((basis) => [
    { title: basis === "real" ? "Real" : "Nominal", key: basis, format: signed(3) },
    { title: "Error", key: `${basis} error`, format: fixed(3) },
  ]);
  const verdicts = study.bases.map((basis) => ({ title: `Verdict, ${basis}`, key: `${basis} verdict`, className: "prose" }));
  elasticities.show([{ title: "Food", key: "label" }, ...numbers, ...verdicts], [...rows.values()]);
}

function drawElasticities(rows) {
  const traces = study.bases.map((basis, style) => {
    const offset = 0.3 * style - 0.15 * (study.bases.length - 1), reach = (row) => 1.96 * row[`${basis} error`];
    const each = rows.map((row, n) => ({ x: row[basis], low: row[basis] - reach(row), high: row[basis] + reach(row), place: n + offset }));
    return intervals(basis, each, style);
  });
  chart("elasticity-chart", traces, { ...listOf(rows.map((row) => row.label)), xaxis: { title: { text: study.has_price_lags ? "Elasticity, long-run where there are price lags" : "Elasticity" } } });
}

function showSales(ardl) {
  const { history, outlook: ahead } = region(), column = (rows, key) => rows.map((row) => row[key]);
  const x = column(ahead, "period"), millions = (value) => fixed(0)(value / 1e6);
  const traces = [
    band("95% interval", x, column(ahead, "low_95"), column(ahead, "high_95"), "rgba(0,158,115,.15)"),
    band("80% interval", x, column(ahead, "low_80"), column(ahead, "high_80"), "rgba(0,158,115,.35)"),
    line("Actual sales", column(history, "period"), column(history, "sales"), 0),
    line("Recommended forecast", x, column(ahead, "forecast"), 2),
  ];
  if (ardl) traces.push(line("ARDL, as chosen above", study.months, ardl.forecast, 1));
  chart("sales-chart", traces, { yaxis: { tickprefix: plain(study.currency) }, xaxis: { hoverformat: "%Y-%m" } });
  const titles = { forecast: "Forecast ($ million)", low_80: "80% from", high_80: "80% to", low_95: "95% from", high_95: "95% to" };
  outlook.show([{ title: "Month", key: "period" }, ...Object.entries(titles).map(([key, title]) => ({ title, key, format: millions }))], ahead);
}

function showBacktest() {
  const rows = region().backtest.filter((row) => row.basis == null || row.basis === byId("basis").value);
  const named = rows.map((row) => ({ ...row, name: study.forecasters[row.model] ?? row.model }));
  const traces = named.map((row, n) => line(row.name, row.mape.map((_, h) => h + 1), row.mape, n));
  const axes = { xaxis: { title: { text: "Months ahead" } }, yaxis: { ticksuffix: "%", rangemode: "tozero", hoverformat: ".2f" } };
  chart("backtest-chart", traces, { ...axes, height: innerWidth < 640 ? 520 : 400 });
  backtest.show([{ title: "Forecaster", key: "name" }, { title: "MAPE (%)", key: "mean", format: fixed(2) }], named.sort((a, b) => a.mean - b.mean));
}

function showFrontier() {
  const all = region().frontier.filter((row) => row.basis === byId("basis").value);
  byId("frontier").hidden = !all.length;
  if (!all.length) return;
  const basket = offer("basket", unique(all.map((row) => row.basket)));
  const names = { frontier: "Frontier", actual: "Actual prices", cheapest: "Cheapest on target", ...SOLVERS };
  const rows = all.filter((row) => row.basket === basket).map((row) => ({ ...row, name: names[row.kind] }));
  const traces = Object.entries(names).map(([kind, name], style) => {
    const own = rows.filter((row) => row.kind === kind);
    return (style ? points : line)(name, own.map((row) => row.basket_cost), own.map((row) => row.sales), style);
  });
  const xaxis = { title: { text: "Cost of the basket" }, tickprefix: plain(study.currency), hoverformat: ".2f" };
  chart("frontier-chart", traces, { xaxis, yaxis: { title: { text: "Monthly sales" }, tickprefix: plain(study.currency) }, hovermode: "closest" });
  const sales = { title: "Monthly sales ($ million)", key: "sales", format: (value) => fixed(0)(value / 1e6) };
  frontier.show([{ title: "Prices", key: "name" }, { title: "Basket", key: "basket_cost", format: price }, sales], rows);
}

function showRegion() {
  const data = region();
  const ranked = study.audit.filter((row) => row.region === byId("region").value).map((row) => row.product);
  const products = unique([...data.foods, ...data.elasticities].map((row) => row.product)).sort((a, b) => a.localeCompare(b));
  const first = !byId("product").value;
  offer("product", products);
  const modelled = data.elasticities.map((row) => row.product);
  if (first) byId("product").value = ranked.find((product) => modelled.includes(product)) ?? modelled[0] ?? products[0];
  for (const show of [showRanking, showFood, showElasticities, showBacktest, showFrontier]) show();
}

offer("region", study.regions);
byId("region").value = study.lead;
offer("basis", study.bases, (basis) => ({ nominal: "Nominal", real: "Real (after inflation)" })[basis]);
if (byId("span")) offer("span", ["priced", "all"], (span) => ({ priced: "Around those priced", all: "All" })[span]);
offer("scope", study.scopes, (scope) => ({ single: "Each food alone", multi: "In baskets" })[scope]);
const changes = { region: showRegion, product: showFood, model: showFood, span: showFood, basis: showRegion, scope: showElasticities, basket: showFrontier };
for (const [id, show] of Object.entries(changes)) byId(id)?.addEventListener("change", () => show());
if (byId("heat")) showHeatMap();
showRegion();
