// Each store's totals: the list's own, moved by the owner's decisions.
const OWNERS = "owner";

/** For each product, the products whose units its price moves, with the elasticities. */
const rivalsOfProducts = once(() => {
  const rivals = products.map(() => []);
  for (const each of rowsOf(stored("demand-data"))) rivals[each.price_place].push(each);
  return rivals;
});

/** By row, the log of its units over the list's, where a decision moves them. Equation (1) of docs/optimiser.md. */
let unitShifts = new Map();
let totalsByStore;

function findUnitShifts() {
  unitShifts = new Map();
  for (const row of decisions.keys()) {
    const move = Math.log(outcomeOf(row).price / row.price);
    if (!move || !row.is_trusted) continue;
    for (const { units_place, elasticity } of rivalsOfProducts()[row.item]) {
      const moved = rowsOfProducts()[units_place].get(row.store);
      if (moved?.is_trusted) unitShifts.set(moved, (unitShifts.get(moved) ?? 0) + elasticity * move);
    }
  }
}

function earnings(row, units, price, cost) {
  return row.is_counted ? units * (beforeTax(price, row) - (list.measure === "profit" ? cost : 0)) : 0;
}

/** The change in a row's profit or revenue against today, under the decisions. */
function earnedChange(row) {
  const { price, cost } = outcomeOf(row);
  const units = row.units * Math.exp(unitShifts.get(row) ?? 0);
  return earnings(row, units, price, cost) - earnings(row, row.units_now, row.current_price, cost);
}

/** Why a row's tag changes, or null if it does not. */
function causeOf(row) {
  if (!decisions.has(row)) return row.change_cause;
  const { price } = outcomeOf(row);
  if (price === row.current_price) return null;
  if (price === row.price) return row.change_cause;
  return decisions.get(row).choice === "accept" ? "cost" : OWNERS;
}

function findTotals() {
  findUnitShifts();
  totalsByStore = new Map(list.stores.map((totals) => [totals.store, { ...totals, decided: 0, open: totals.flagged }]));
  const move = (row, name, amount) => {
    const totals = totalsByStore.get(row.store);
    totals[name] = (totals[name] ?? 0) + amount;
  };
  for (const row of new Set([...decisions.keys(), ...unitShifts.keys()])) {
    const listed = earnings(row, row.units, row.price, row.cost) - earnings(row, row.units_now, row.current_price, row.cost);
    move(row, "earned_change", earnedChange(row) - listed);
  }
  for (const row of decisions.keys()) {
    const outcome = outcomeOf(row);
    const rise = outcome.price - row.price;
    move(row, "decided", 1);
    move(row, "open", row.attention ? -1 : 0);
    move(row, "up", (outcome.price > row.current_price) - (row.price > row.current_price));
    move(row, "down", (outcome.price < row.current_price) - (row.price < row.current_price));
    if (row.change_cause) move(row, row.change_cause, -1);
    if (causeOf(row)) move(row, causeOf(row), 1);
    move(row, "above_ceiling", isAboveCeiling(outcome) - isAboveCeiling(row));
    move(row, "bill_change", row.year_units * rise);
    move(row, "basket", (row.weight ?? 0) * beforeTax(rise, row));
    const today = (cost) => earnings(row, row.units_now, row.current_price, cost);
    move(row, "earned_now", today(outcome.cost) - today(row.cost));
    if (totalsByStore.get(row.store).cap != null) move(row, "cap", outcome.cap_change);
  }
}

/** The totals of the chosen store, or of each. */
function chosenTotals() {
  const store = byId("store").value;
  return store ? [totalsByStore.get(store)] : [...totalsByStore.values()];
}

const totalOf = (name) => chosenTotals().reduce((sum, totals) => sum + (totals[name] ?? 0), 0);
