// The phrases that the page's sentences share. wording.py has the same for the findings.
const audit = stored("audit-data");
const percent = signed(1, "%");
const size = (value) => `${fixed(1)(Math.abs(value))}%`;
const price = (value, row) => amountIn(row.currency, value);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const place = (region) => audit.places[region] ?? region;
const monthName = (period) => new Date(`${period}-15T12:00`).toLocaleString("en-CA", { month: "long", year: "numeric" });
const yearTo = (row) => (row.period.endsWith("-12") ? row.period.slice(0, 4) : `the year to ${monthName(row.period)}`);
const overlap = (row) => (row.overlaps ? " (two spans that overlap, so that they are in part the same figures)" : "");
const span = (row) => `between ${row.base_year} and ${yearTo(row)}${overlap(row)}`;
const onMonths = (row) => (row.months === 12 ? "" : `, on the ${row.months} calendar months that have figures in both`);
const moved = (change) => `${change < 0 ? "fell" : "rose"} ${size(change)}`;
const against = (row) => (Math.abs(row.excess_pct) < 0.05 ? "level with" : `${size(row.excess_pct)} ${row.excess_pct > 0 ? "above" : "below"}`);
const listed = (names) => new Intl.ListFormat("en-GB").format(names);
const few = (names, most = 4) => listed(names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names);

/** Credit each publisher of these rows once, with its tables. A file of the user's own goes by its name. */
function sourceOf(rows) {
  const sources = unique(rows.flatMap((row) => [row.source, row.index_source ?? row.producer_source]).flatMap((text) => text.split("; ")));
  const isOf = (publisher) => (source) => source.startsWith(`${publisher}, `);
  const credits = audit.publishers.flatMap((publisher) => {
    const tables = sources.filter(isOf(publisher)).map((source) => source.slice(publisher.length + 2));
    const fromFred = tables.some((table) => table.endsWith(", from FRED")) ? ", from FRED" : "";
    return tables.length ? [`${publisher}, ${few(tables.map((table) => table.replace(", from FRED", "")), 3)}${fromFred}`] : [];
  });
  const files = sources.filter((source) => !audit.publishers.some((publisher) => isOf(publisher)(source)));
  return `Source: ${[...credits, ...(files.length ? [few(files)] : []), "calculations by fairshelf"].join("; ")}.`;
}
