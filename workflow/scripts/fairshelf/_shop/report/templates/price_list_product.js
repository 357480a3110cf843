// One product in one store: its figures, its reason and its chart.
const histories = once(() => stored("charts-data"));

function openProduct(line) {
  const select = byId("chosen-store");
  offer("chosen-store", line.rows.map((row) => row.store));
  select.value = line.explaining.store;
  select.closest(".controls").hidden = line.rows.length < 2;
  select.onchange = () => showProduct(line.rows.find((row) => row.store === select.value));
  byId("product").showModal();
  showProduct(line.explaining);
}

function showProduct(row) {
  const outcome = outcomeOf(row);
  const target = outcome.target ?? row.target;
  byId("chosen").textContent = row.product.label + (stores.length > 1 ? `, in store ${row.store}` : "");
  const figures = {
    Today: money(row.current_price, row),
    New: money(outcome.price, row),
    Ceiling: ceilingText(outcome.ceiling, row),
    Target: target != null && money(target, row),
    [row.is_assumed ? "Assumed cost" : "Cost"]: outcome.cost != null && money(outcome.cost, row),
    [`${measureName} a ${list.unit}`]: row.is_counted && signedMoney(earnedChange(row)),
  };
  byId("chosen-figures").replaceChildren();
  for (const [name, text] of Object.entries(figures).filter(([, text]) => text)) {
    const pair = add(byId("chosen-figures"), "div");
    add(pair, "dt", { textContent: name });
    add(pair, "dd", { textContent: text });
  }
  const history = histories().charts[row.place];
  const sentences = [
    outcome.price !== row.price && `The new price is your decision. The list's is ${money(row.price, row)}:`,
    row.reason,
    row.attention,
    againstInflation(row),
    !history && "The page has room for the histories of only the foremost prices, and this is not among them.",
  ];
  byId("chosen-text").textContent = sentences.filter(Boolean).join(" ");
  drawHistory(row, outcome, history);
}

function againstInflation(row) {
  if (row.excess_from_cost == null) return "";
  const against = (value) => `${money(Math.abs(value), row)} ${value < 0 ? "below" : "above"}`;
  return (
    `Against inflation since the base period, today's price has a cost that is ${against(row.excess_from_cost)} it, ` +
    `and a margin that is ${against(row.current_excess_from_margin)} it${row.tax_rate ? ", before tax" : ""}.`
  );
}

function drawHistory(row, { price, cost, ceiling }, history) {
  const { dates } = histories();
  const next = dates.at(-1);
  const dated = (steps) => steps.map((step) => dates[step]);
  // A value holds from its step until the next, and the last one up to the period that is priced.
  const stepped = (name, [steps, values], style, last = values.at(-1)) => {
    const trace = line(name, [...dated(steps), next], [...values, last], style);
    return { ...trace, line: { ...trace.line, shape: "hv" } };
  };
  const costName = (row.is_assumed ? "Assumed cost" : "Cost") + (row.tax_rate ? ", with tax" : "");
  const dash = { symbol: "line-ew", size: 26, line: { color: COLOURS[1], width: 3 } };
  const traces = [history?.ceiling ? stepped("Ceiling", history.ceiling, 1, ceiling) : { ...points("Ceiling", [next], [ceiling], 1), marker: dash }];
  if (history?.price) traces.push({ ...points("Paid", dated(history.price[0]), history.price[1], 0), marker: { color: "#77818a", size: 4 } });
  if (history?.regular) traces.push(stepped("Regular price", history.regular, 0, row.current_price));
  const costWithTax = cost == null ? undefined : cost * (1 + row.tax_rate);
  if (history?.cost) traces.push(stepped(costName, history.cost, 2, costWithTax));
  else if (costWithTax) traces.push(points(costName, [next], [costWithTax], 2));
  traces.push({ ...points("New price", [next], [price], 0), marker: { color: "#000", symbol: "star", size: 14 } });
  chart("price-chart", traces, { height: 360, yaxis: { tickprefix: plain(list.currency), hoverformat: `,.${decimalsOf(row)}f` } });
}
