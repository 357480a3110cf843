// A food's shelf price beside the farm's.
const producers = rowsOf(audit.producers);

/** Each producer's row for the chosen base year, or else for the nearest that it has. */
function pairsOf({ region, name, base_year }) {
  const all = state.show === "foods" ? where(producers, { region, product: name }) : [];
  const nearest = (best, row) => (Math.abs(row.base_year - base_year) < Math.abs(best.base_year - base_year) ? row : best);
  return unique(all.map((row) => row.producer)).map((producer) => where(all, { producer }).reduce(nearest));
}

function pairSentence(pair) {
  const when = `in ${place(pair.region)} ${span(pair)}${onMonths(pair)}`;
  let text = `The shelf price of ${pair.product} ${moved(pair.change_pct)} ${when}, while the farm's price of ${pair.producer} ${moved(pair.producer_change_pct)}`;
  if (pair.farm_share_pct != null) {
    text += `, so the farm's share of the shelf price went from ${fixed(0)(pair.farm_share_base_pct)}% to ${fixed(0)(pair.farm_share_pct)}%`;
  }
  if (pair.real_spread_now == null) return `${text}.`;
  return (
    `${text}. After inflation by ${pair.deflator}, the spread on ${pair.product} ${when}, which pays for packing, transport and the shop, ` +
    `went from ${price(pair.real_spread_base, pair)} to ${price(pair.real_spread_now, pair)}.`
  );
}

function showFarm(row) {
  const pairs = pairsOf(row);
  byId("farm").hidden = !pairs.length;
  if (!pairs.length) return;
  const inRange = whilePriced(pricesOf(row));
  const months = inRange(audit.months);
  const traces = [line("Shelf price", months, inRange(pricesOf(row)), 0)];
  const figures = [];
  pairs.forEach((pair, number) => {
    const { region, product, producer, currency, source, producer_source } = pair;
    const values = where(audit.farmPrices, { region, product, producer })[0].values;
    const converts = pair.farm_share_pct != null;
    const name = converts ? `Farm's price of ${producer}, for as much` : `${pair.base_year} shelf price at the pace of ${producer}`;
    const drawn = inRange(converts ? values : scaled(values, scaleTo(pair, values, pricesOf(row))));
    traces.push(line(plain(name), months, drawn, number + 2));
    const heading = converts ? "farm_price" : "price_at_producers_pace";
    const blanks = { farm_price: null, price_at_producers_pace: null };
    figures.push(...months.map((period, n) => ({ product, region, producer, period, price: traces[0].y[n], ...blanks, [heading]: drawn[n], currency, source, producer_source })));
  });
  chart("farm-chart", structuredClone(traces), priceAxes(row));
  present("farm", `${row.name} in ${place(row.region)}: the shelf and the farm`, {
    name: fileName(row.name, row.region, "farm"),
    sentence: `${pairs.map(pairSentence).join(" ")} ${audit.spread} ${sourceOf(pairs)}`,
    rows: figures,
    picture: { note: `${audit.spread} ${sourceOf(pairs)}`, traces, layout: { height: 520, ...priceAxes(row) } },
  });
}
