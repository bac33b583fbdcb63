// What every chart needs to know of its population: its causes, coding changes and standard.

const analysisText = ({ analysis }) => `Analysis “${inWords(analysis)}”`;
const schemeName = (population, scheme) => new Map(population.schemes).get(scheme);
const listText = (population, scheme) => `the list “${schemeName(population, scheme)}”`;
const standardNote = ({ standard, has_one_band }) =>
  !has_one_band && `Standardised to ${standard}.`;
const codingYears = (population, first, last) =>
  population.coding_changes.filter((year) => first < year && year <= last);
const restNote = (groups) =>
  groups.some((group) => group.cause === null) && "The 14 causes with most deaths are named.";
const ownScaleNote = (groups) =>
  groups.length > 1 && "Each panel has its own scale. The causes add up to “All causes”.";
const hasCauses = (groups) => groups.some((group) => group.cause !== "all");

/** A cause may be in several schemes, with a label in each. */
function causeStyle(population, cause, scheme) {
  const rows = population.causes.filter((row) => row[1] === cause);
  const found = rows.find((row) => row[0] === scheme) ?? rows[0];
  if (found) return { name: found[2], color: found[3] };
  return { name: cause ?? "All smaller causes", color: GREY };
}

/** All causes first, then each in order of its deaths, then the sum of the smaller ones. */
function byCause(rows, population, scheme) {
  const own = population.causes.filter((row) => row[0] === scheme).map((row) => row[1]);
  return [...new Set(["all", ...own, null])]
    .map((cause) => ({ cause, rows: rows.filter((row) => row.cause === cause) }))
    .filter((group) => group.rows.length)
    .map((group) => ({ ...group, ...causeStyle(population, group.cause, scheme) }));
}

/** The rows that may be quoted: reliable ones, of years that no warning undermines. */
function soundRows(rows, population, isByCause = false) {
  const suspect = isByCause ? population.suspect_cause_years : population.suspect_years;
  return rows.filter(({ year, first_year = year, is_reliable }) => {
    return is_reliable !== false && !suspect.some((one) => first_year <= one && one <= year);
  });
}

/** The last row, after the one that it is set against, if any: `base_year` in evidence.py. */
function compared(rows, { pandemic_years }) {
  const ordinary = rows.slice(0, -1).filter((row) => !pandemic_years.includes(row.year));
  return [ordinary.at(pandemic_years.includes(rows.at(-1)?.year) ? -1 : 0), rows.at(-1)];
}

/** For a chart of causes that reaches the pandemic. */
function covidCaution(population, { scheme, last_year, first_year = last_year }) {
  const { covid_schemes, pandemic_years } = population;
  const isUnnamed = scheme && scheme !== "total" && !covid_schemes.includes(scheme);
  if (!isUnnamed || !pandemic_years.some((year) => first_year <= year && year <= last_year)) return null;
  const lacking = covid_schemes.length
    ? `${capital(listText(population, scheme))} does not name`
    : "No list of causes for this population names";
  return `${lacking} Covid-19, so any deaths from it are counted under other causes.`;
}

/** Why the second population cannot be set beside the first in a chart, or null if it can. */
function whyUnlike(chart, { second, standard }) {
  const isUnlike = chart === "death_rate" && second.standard !== standard;
  return isUnlike ? `${second.title} is left out: its rates have another standard population.` : null;
}
