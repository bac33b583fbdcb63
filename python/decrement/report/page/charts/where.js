// Where: a map, a ranking and a funnel plot of the areas, and a table of them by cause.

const RED = "#B2182B";
const MOST_NAMED = 25;
const FIRST_ROWS = 25;
const MOST_LEVEL_HEADINGS = 7;
const SMOOTHED = "Smoothed";

const areasWord = (choice) => (choice.is_whole ? "populations" : "areas");
const yearsOf = ({ first_year, last_year }) => periodText({ first_year, year: last_year });
const placeText = (row) => `${row.position} (${rangeText(row.position_lower, row.position_upper)})`;
const decimalsOf = (value) => (value >= 100 ? 0 : 1);
const hasLifeExpectancy = ({ has_one_band, lacks_deaths }) => !has_one_band && !lacks_deaths;
const rateKind = ({ has_one_band }) => (has_one_band ? "crude" : "age-standardised");
const outlierColour = (row) => (row.is_outlier ? (row.z_score > 0 ? RED : BLUE) : GREY);

function lifeText({ ages }) {
  const [first, last] = ages.split(/[-+]/).map((age) => age && Number(age));
  const up_to_age = ages.endsWith("+") ? null : (last ?? first) + 1;
  return `Life expectancy ${spanText({ at_age: first, up_to_age })}`;
}

/** How a menu names a view of the areas. */
function areaViewText(choice, population) {
  const rate = `${causeStyle(population, choice.cause).name}, ${agesText(choice.ages)}`;
  const what = choice.indicator === "life_expectancy" ? lifeText(choice) : rate;
  return choice.analysis ? `${what}: smoothed (${inWords(choice.analysis)})` : what;
}

function areaPoints(rows, choice, say, colour) {
  const isOwn = (row) => choice.is_whole && row.area === choice.population;
  const address = (row) => profileAddress(choice, row.area);
  return {
    mode: "markers",
    marker: {
      color: rows.map((row) => (isOwn(row) ? ORANGE : colour(row))),
      size: rows.map((row) => (row.is_outlier || isOwn(row) || rows.length <= MOST_NAMED ? 8 : 4)),
      symbol: rows.map((row) => (row.is_reliable ? "circle" : "circle-open")),
      opacity: 1,
      line: { width: rows.map((row) => (row.is_reliable ? 0 : 1)) },
    },
    ...(rows.length > MOST_NAMED
      ? { pointAt: (at) => ({ text: say(rows[at]), address: address(rows[at]) }) }
      : { customdata: rows.map(address), ...hover(rows, say) }),
  };
}

/** The rows in their order, each with its interval. A few are named, and many stand side by side. */
function rankedPanel(rows, choice, { unit, say, colour, heading, order, height = 280 }) {
  const isNamed = rows.length <= MOST_NAMED;
  const [place, value] = isNamed ? ["y", "x"] : ["x", "y"];
  const places = rows.map((_, at) => (isNamed ? at : at + 1));
  const intervals = {
    [place]: places.flatMap((at) => [at, at, null]),
    [value]: rows.flatMap((row) => (row.is_reliable ? [row.ci_lower, row.ci_upper, null] : [null, null, null])),
    ...{ mode: "lines", line: { color: "#C3CAD1", width: isNamed ? 2 : 1 }, hoverinfo: "skip" },
  };
  const points = { [place]: places, [value]: column(rows, "value"), ...areaPoints(rows, choice, say, colour) };
  const placeAxis = isNamed
    ? namedRows(rows.map((row) => areaName(choice, row.area)))
    : baseAxis({ ...titled(order), range: [-rows.length / 60, rows.length * 1.02] });
  return {
    heading,
    height: isNamed ? 60 + 26 * rows.length : height,
    isCrowd: !isNamed,
    traces: [intervals, points],
    layout: { [`${place}axis`]: placeAxis, [`${value}axis`]: valueAxis({ ...titled(unit), zeroline: false }) },
  };
}

function funnelPanel(rows, limits, choice, say) {
  if (!limits.length) return null;
  const x = column(limits, "expected_deaths");
  const curve = (y, dash) => ({ x, y, mode: "lines", line: { color: MUTED, width: 1, dash }, hoverinfo: "skip" });
  const curves = ["lower", "upper"].flatMap((side) => [
    curve(column(limits, `outer_${side}`), "solid"),
    curve(column(limits, `inner_${side}`), "3px,3px"),
  ]);
  const points = { x: column(rows, "expected_deaths"), y: column(rows, "ratio") };
  const ticks = { type: "log", dtick: x.at(-1) > 30 * x[0] ? 1 : "D2", tickformat: ",~r" };
  return {
    heading: "Funnel plot, with 95% (dashed) and 99.8% limits",
    height: 280,
    isCrowd: rows.length > MOST_NAMED,
    traces: [curve(x.map(() => 1), "solid"), ...curves, { ...points, ...areaPoints(rows, choice, say, outlierColour) }],
    layout: {
      xaxis: baseAxis({ ...titled("Expected deaths"), ...ticks }),
      yaxis: valueAxis({ ...titled("Deaths over expected"), zeroline: false }),
    },
  };
}

function unreliableCaution(rows, choice) {
  const count = rows.filter((row) => !row.is_reliable).length;
  return (
    count > 0 &&
    `${figure(count, 0)} of the ${figure(rows.length, 0)} ${areasWord(choice)} ${count > 1 ? "have" : "has"} no reliable figure, for too few deaths or people or because of a warning. Such figures are drawn hollow with no interval, and are not quoted.`
  );
}

function outliersFinding(rows, choice) {
  const outliers = rows.filter((row) => row.is_outlier && row.is_reliable);
  const among = `of the ${figure(rows.length, 0)} ${areasWord(choice)}`;
  if (!outliers.length) return `None ${among} reliably stands out from the ordinary spread`;
  const sides = [["high", 1], ["low", -1]].flatMap(([word, sign]) => {
    const names = outliers.filter((row) => sign * row.z_score > 0).map((row) => areaName(choice, row.area));
    const said = names.length > 3 ? figure(names.length, 0) : new Intl.ListFormat("en-GB").format(names);
    return names.length ? `${said} ${names.length > 1 ? "are" : "is"} unusually ${word}` : [];
  });
  return `${capital(among)}, ${sides.join(", and ")}`;
}

function extremes(rows, choice, text) {
  const sound = rows.filter((row) => row.is_reliable).sort((a, b) => b.value - a.value);
  const said = (word, row) => [text(row.value), `${word}: ${areaName(choice, row.area)}${intervalText(row, decimalsOf(row.value))}`];
  return sound.length > 1 && [said("Highest", sound[0]), said("Lowest", sound.at(-1))];
}

function areaRatesChart({ area_rates: rows, funnel_limits }, choice, population) {
  if (rows.length < 2) return null;
  const say = (row) =>
    `${areaName(choice, row.area)}: ${rateText(row.value)}${intervalText(row, decimalsOf(row.value))}, position ${placeText(row)}`;
  const cause = causeStyle(population, choice.cause).name;
  const map = mapPanel(rows, choice, rateText, say);
  const ranked = { unit: "Deaths per 100,000", say, colour: outlierColour, order: "Position" };
  return {
    title: `Death rates by area: ${cause}`,
    finding: rows.some((row) => row.is_reliable) && outliersFinding(rows, choice),
    numbers: extremes(rows, choice, rateText),
    about: `${cause}, ${agesText(choice.ages)}, ${yearsOf(choice)}. ${capital(rateKind(population))} deaths per 100,000. Outliers are red if high and blue if low${choice.is_whole ? ", and this population is orange" : ""}`,
    caution: unreliableCaution(rows, choice),
    panels: [
      map && { ...map, heading: "Deaths per 100,000", isTall: true },
      rankedPanel(rows, choice, { ...ranked, heading: "Ranked, with 95% intervals" }),
      funnelPanel(rows, funnel_limits, choice, say),
    ],
    notes: [
      map && "Each shade of the map has equally many areas.",
      "Position 1 has the highest rate, and its interval shows how far chance could move it.",
      "Expected deaths are those at the rates of all the areas together, by sex and age. The limits allow for chance and for the ordinary spread between areas (Spiegelhalter 2005), and an outlier is beyond the 99.8% ones.",
      choice.is_whole && "The populations are compared on the age bands that they share. Any whose latest period is another is not drawn.",
      standardNote(population),
    ],
  };
}

function areaEstimatesChart({ area_estimates }, choice, population) {
  const isLife = choice.indicator === "life_expectancy";
  const rows = area_estimates.toReversed();
  const hasRanking = population.views.area_rates.some((view) => view.choice.is_whole === choice.is_whole);
  if (rows.length < 2 || !hasRanking || (isLife && !hasLifeExpectancy(population))) return null;
  const text = isLife ? (value) => figure(value) : rateText;
  const what = isLife ? lifeText(choice) : `${causeStyle(population, choice.cause).name}, ${agesText(choice.ages)}`;
  const [kind, unit] = [choice.analysis ? SMOOTHED : "Direct", isLife ? "Years" : "Deaths per 100,000"];
  const say = (row) =>
    `${areaName(choice, row.area)}: ${text(row.value)}${intervalText(row, decimalsOf(row.value))}` +
    (choice.analysis ? `, smoothed, ${figure(100 * row.own_weight, 0)}% its own` : "");
  const map = mapPanel(rows, choice, text, say, isLife);
  const numbers = extremes(rows, choice, text);
  const title = choice.analysis ? `${SMOOTHED} estimates: ${what}` : what;
  const ranked = { unit, say, colour: () => BLUE, order: "From the highest", height: map ? 480 : 300 };
  return {
    title,
    finding: numbers && `${title} ran from ${numbers[1][0]} to ${numbers[0][0]} ${isLife ? "years" : "per 100,000"}`,
    numbers,
    about: `${kind} figures, ${yearsOf(choice)}`,
    caution: sentences(
      choice.analysis && "These are modelled estimates, drawn towards the other areas. They understate the gaps between areas.",
      unreliableCaution(rows, choice),
    ),
    panels: [
      map && { ...map, heading: `${kind}, ${unit.toLowerCase()}` },
      rankedPanel(rows, choice, { ...ranked, heading: `${kind}, with 95% intervals` }),
    ],
    notes: [
      choice.analysis
        ? `${analysisText(choice)}. Each area’s rates are those of the whole or of its group, times a broken line in age that the other areas restrain.`
        : "Each is from the area’s own deaths alone, so the highest and lowest owe something to chance.",
      !isLife && standardNote(population),
    ],
  };
}

/** The rows of `area_figures` that the table and the profile show, each with a name and a way to write it. */
function measuresOf(rows, choice, population) {
  const own = (indicator) => rows.filter((row) => row.indicator === indicator);
  const lives = groupBy(hasLifeExpectancy(population) ? own("life_expectancy") : [], (row) => row.ages);
  const rates = byCause(own("standardised_rate"), population, choice.main_scheme);
  const shares = own("ill_defined_share");
  return [
    ...[...lives].map(([ages, rows]) => ({ name: lifeText({ ages }), rows, text: figure })),
    ...(shares.length ? [{ name: "Ill-defined share", rows: shares, text: (share) => `${figure(100 * share)}%` }] : []),
    ...rates.map(({ name, rows }) => ({ name, rows, text: rateText })),
  ].map((measure) => ({ ...measure, byArea: new Map(measure.rows.map((row) => [row.area, row])) }));
}

function gridCell(row, { text }) {
  if (!row || row.value === null) return element("td");
  const cell = element("td", { className: row.is_reliable ? "painted" : "unreliable" }, text(row.value));
  if (!row.is_reliable) cell.append("†");
  else if (row.z_score !== null) {
    const depth = Math.min(Math.abs(row.z_score) / 4, 1) ** 1.5 * 0.5;
    cell.style.background = row.z_score > 0 ? `rgb(214 96 77 / ${depth})` : `rgb(67 147 195 / ${depth})`;
    if (row.is_outlier) cell.prepend(row.z_score > 0 ? "▲ " : "▼ ");
  }
  return cell;
}

function areaGridChart({ area_figures }, choice, population) {
  const measures = measuresOf(area_figures, choice, population);
  const total = measures.find(({ rows }) => rows[0].position !== null);
  if (!(total?.rows.length > 1)) return null;
  const sorted = measures.find(({ name }) => name === recalled("sort")) ?? total;
  const shown = { by: sorted, sign: recalled("order") === "rising" ? 1 : -1, rows: FIRST_ROWS };
  const body = element("tbody");
  const search = element("input", { type: "search", placeholder: "Find an area", ariaLabel: "Find an area", value: recalled("find") ?? "" });
  const [count, more] = [element("span", { role: "status" }), element("button", { className: "link" }, "Show all")];
  const headings = measures.map((measure) => {
    const onclick = () => {
      fill({ by: measure, sign: shown.by === measure ? -shown.sign : -1 });
      remember({ sort: measure.name, order: shown.sign > 0 ? "rising" : null });
    };
    // A button is not repeated at the head of each printed page.
    const onPaper = element("span", { className: "printed" }, measure.name);
    return element("th", { scope: "col" }, element("button", { onclick }, measure.name), onPaper);
  });

  function fill(change) {
    const { by, sign, rows } = Object.assign(shown, change);
    const value = ({ area }) => sign * (by.byArea.get(area)?.value ?? sign * 1e300);
    const sought = searchable(search.value.trim());
    const found = total.rows
      .filter(({ area }) => !sought || searchable(`${areaName(choice, area)} ${area}`).includes(sought))
      .sort((a, b) => value(a) - value(b));
    const line = (row) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, areaLink(choice, row.area)),
        element("td", { className: row.is_reliable ? "" : "unreliable" }, placeText(row)),
        ...measures.map((measure) => gridCell(measure.byArea.get(row.area), measure)),
      );
    body.replaceChildren(...found.slice(0, rows).map(line));
    const order = sign < 0 ? "descending" : "ascending";
    headings.forEach((heading, at) => (heading.ariaSort = measures[at] === by ? order : null));
    count.textContent = `${figure(body.children.length, 0)} of ${figure(total.rows.length, 0)} shown. `;
    more.hidden = found.length <= rows;
  }
  search.oninput = () => {
    fill();
    remember({ find: search.value || null }, { run: "find" });
  };
  more.onclick = () => {
    fill({ rows: Infinity });
    body.children[FIRST_ROWS].querySelector("a").focus();
  };
  fill();
  // Paper has no search and no links, so it lists every area that is found.
  const onPaper = (isPrinting) => {
    if (isPrinting) shown.onScreen = shown.rows;
    fill({ rows: isPrinting ? Infinity : shown.onScreen });
  };
  const head = element("tr", {}, element("th", {}, "Area"), element("th", {}, "Position (95% interval)"), ...headings);
  const table = element("table", {}, element("thead", {}, head), body);
  const content = element(
    "div",
    { className: measures.length > MOST_LEVEL_HEADINGS ? "grid crowded" : "grid", onPaper },
    total.rows.length > FIRST_ROWS && search,
    element("div", { className: "scroll" }, table),
    total.rows.length > FIRST_ROWS && element("p", { className: "note" }, count, more),
  );
  return {
    title: hasCauses(area_figures) ? "Each area, by cause" : "Each area",
    about: `${capital(rateKind(population))} deaths per 100,000, ${agesText(choice.ages)}, ${yearsOf(choice)}. Red is above the others and blue below. ▲ and ▼ mark outliers, and † a figure that is not reliable. Choose an area for its profile`,
    panels: [{ content }],
    notes: [
      "The shade is the z-score, which allows for chance and for the ordinary spread between areas.",
      "Where many deaths are ill-defined, the rates of the other causes are too low.",
      standardNote(population),
    ],
  };
}
