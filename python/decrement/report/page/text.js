// Words and numbers. The user's text reaches the page only through `element` and `plain`.

const SEXES = { all: "Both sexes", female: "Females", male: "Males" };

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** Plotly reads tags in its labels, and turns these entities back into characters. */
function plain(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** A label for Plotly on one or two lines. The hover text has it whole. */
function wrapped(text, width) {
  const letters = [...text];
  if (letters.length <= width) return plain(text);
  const space = letters.lastIndexOf(" ", width);
  const cut = space > 0 ? space + 1 : width;
  const rest = letters.slice(cut);
  const second = rest.length > width ? [...rest.slice(0, width - 1), "…"] : rest;
  return `${plain(letters.slice(0, cut).join("").trim())}<br>${plain(second.join(""))}`;
}

const formats = new Map();

function figure(value, decimals = 1, signDisplay = "negative") {
  if (value === null || value === undefined) return "not known";
  const key = decimals + signDisplay;
  if (!formats.has(key)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(key, new Intl.NumberFormat("en-GB", { ...digits, signDisplay }));
  }
  return formats.get(key).format(value).replace("-", "−");
}

const signed = (value, decimals) => figure(value, decimals, "exceptZero");
const rateText = (value) => figure(value, value >= 100 ? 0 : value >= 1 ? 1 : 2);
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const inWords = (name) => name.replaceAll("_", " ");
const people = ({ sex }) => (sex === "all" ? "people" : SEXES[sex].toLowerCase());
const upOrDown = (change) => (change < 0 ? "Down" : "Up");
const causeText = (name) => `“${name}”`;
// The joiner keeps a range on one line.
const rangeText = (from, to) => `${from}–\u2060${to}`;
const agesText = (ages) =>
  ages === "0+" ? "all ages" : `ages ${ages.replace("-", rangeText("", ""))}`;
const yearsText = (choice) => rangeText(choice.first_year, choice.last_year);

const periodText = ({ first_year, year }) =>
  first_year === year ? String(year) : rangeText(first_year, year);

function intervalText(row, decimals) {
  if (row.ci_lower === null || row.ci_upper === null || row.ci_lower === undefined) return "";
  return ` (${figure(row.ci_lower, decimals)} to ${figure(row.ci_upper, decimals)})`;
}

function spanText({ at_age, up_to_age }) {
  if (up_to_age !== null) return `between ages ${at_age} and ${up_to_age}`;
  return at_age === 0 ? "at birth" : `at ${at_age}`;
}

function bandText({ age_from, age_to }) {
  if (age_to === null) return `${age_from}+`;
  return age_to === age_from ? `${age_from}` : `${age_from}–${age_to}`;
}

const sqlValue = (value) => (typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : String(value));

/** A query as it ran for one view. One pass, so that nothing in a name is read as a parameter. */
const filledSql = (sql, choice) => sql.replace(/chosen\.(\w+)/g, (_, name) => sqlValue(choice[name]));
