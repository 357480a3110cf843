// The owner's decisions, and what each does to its row. `fairshelf approve` does the same in approval/deciding.py.

/** By row. A decision has a `choice`, and may have a `typed` price, an `until` and a `note`. It is never edited. */
let decisions = new Map();

/** Return a typed price, or null. A comma before three digits marks thousands, unless prices have three decimals. */
function parsedPrice(typed, row) {
  const text = typed.normalize("NFKC").replace(list.currency, "").trim();
  const hasThousands = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text) && decimalsOf(row) < 3;
  const digits = hasThousands ? text.replaceAll(",", "") : text.replace(",", ".");
  return /^(\d{1,12}\.?\d*|\.\d+)$/.test(digits) && Number(digits) > 0 ? Number(digits) : null;
}

const distance = (price, other) => Math.abs(Math.log(price / other));

/** Return a row's price, cost, ceiling and target under its decision, and the change in its store's cap. */
function outcomeOf(row) {
  const decision = decisions.get(row);
  const listed = { price: row.price, cost: row.cost, ceiling: row.ceiling, cap_change: 0 };
  if (!decision) return listed;
  if (decision.choice === "keep") return { ...listed, price: row.current_price };
  const doubted = row.doubtedCost;
  if (decision.choice === "accept") return doubted ?? listed;
  const price = parsedPrice(decision.typed, row);
  if (price == null) return listed;
  const fitsNewCost = doubted && distance(price, doubted.target) < distance(price, row.target);
  return { ...(fitsNewCost ? doubted : listed), price };
}

/** Say why `approve` would refuse a row's decision, if it would. */
function faultOf(row) {
  const decision = decisions.get(row);
  if (!decision) return "";
  if (decision.until && !/^\d{4}-/.test(decision.until)) return "The year needs four digits.";
  if (decision.until && decision.until < approval.day) return `The date is before ${approval.day}, when these prices begin.`;
  if (decision.choice !== "set") return "";
  const price = parsedPrice(decision.typed, row);
  if (price == null) return "That is not a price.";
  const steps = price / Math.min(row.price_step, 1);
  if (Math.abs(steps - Math.round(steps)) > TOLERANCE && price !== row.current_price) {
    return `Prices here go in steps of ${money(Math.min(row.price_step, 1), row)}.`;
  }
  const likely = [row.current_price, row.doubtedCost?.price ?? row.current_price];
  const isFar = likely.every((other) => distance(price, other) > Math.log(approval.slip_factor) - TOLERANCE);
  return isFar && !decision.note?.trim() ? "That is far from today's price. If it is meant, add a note." : "";
}

const isAboveCeiling = ({ price, ceiling }) => price > ceiling + TOLERANCE;
const isBelowCost = ({ price, cost }, row) => cost != null && beforeTax(price, row) < cost - TOLERANCE;

/** Say what is wrong with the price that these rows would get. */
function warningsOf(some) {
  const inStores = (those) => (some.length > 1 ? ` in ${counted(those.length, "store")}` : "");
  const warnings = unique(some.map(faultOf)).filter(Boolean);
  const above = some.filter((row) => isAboveCeiling(outcomeOf(row)));
  if (above.length) {
    const lowest = Math.min(...above.map((row) => outcomeOf(row).ceiling));
    warnings.push(`Above the ceiling of ${ceilingText(lowest, above[0])}${inStores(above)}.`);
  }
  const below = some.filter((row) => isBelowCost(outcomeOf(row), row));
  if (below.length) {
    const highest = Math.max(...below.map((row) => outcomeOf(row).cost));
    const tax = below[0].tax_rate ? ", once tax is taken off" : "";
    warnings.push(`Below the ${below[0].is_assumed ? "assumed " : ""}cost of ${money(highest, below[0])}${tax}${inStores(below)}.`);
  }
  return warnings;
}
