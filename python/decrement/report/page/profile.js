// One area's profile: each of its figures against its groups, the whole, and the range of all areas.

const RING = 50; // in the steps of a map, which is 1,500 across

/** "Region: Wales", "Decile 1", or of a grouping "decile in Wales", "Decile 1 in Wales". */
function groupName(grouping, label) {
  const [, kind, within = ""] = grouping.match(/^(.*?)( in .*)?$/s);
  return searchable(label).includes(searchable(kind)) ? label + within : `${capital(grouping)}: ${label}`;
}

/** What the area is set against, each with a name and its rows of `wider_figures`. */
function widerAreas(rows, choice, area) {
  const direct = rows.filter((row) => row.analysis === null);
  const of = (name, stratum) => direct.filter((row) => row.population === name && row.stratum === stratum);
  const groups = AREAS.groupings.flatMap(({ name, parent, groups }) => {
    const group = parent === choice.population && new Map(groups).get(area);
    if (!group || group === "unknown") return [];
    return { name: groupName(name.slice(`${parent} by `.length), stratumName(name, group)), rows: of(name, group) };
  });
  const wholes = new Set(column(direct.filter((row) => row.stratum === "all"), "population"));
  if (choice.is_whole) wholes.delete(area);
  const wholeName = (name) => (name === choice.population ? "All areas" : populationTitle(name));
  return [...(choice.is_whole ? [] : groups), ...[...wholes].map((name) => ({ name: wholeName(name), rows: of(name, "all") }))];
}

/** A bar from the lowest area to the highest, with the middle half darker. */
function spine(own, { rows, text }, whole) {
  const values = column(rows.filter((row) => row.is_reliable), "value").sort((a, b) => a - b);
  const [low, high] = [values[0], values.at(-1)];
  if (!(high > low)) return [element("td", { colSpan: 3 })];
  const at = (value) => 5 + (170 * (Math.min(Math.max(value, low), high) - low)) / (high - low);
  const bar = (from, to, fill) => svgElement("rect", { x: at(from), width: at(to) - at(from), y: 3, height: 12, fill });
  const quarter = Math.floor(values.length / 4);
  const marks = [bar(low, high, "#E4E8EC"), bar(values[quarter], values.at(-1 - quarter), "#BFC7CF")];
  if (whole?.is_reliable) marks.push(svgElement("rect", { x: at(whole.value) - 1, width: 2, height: 18, fill: INK }));
  if (own.is_reliable) {
    const fill = own.is_outlier ? outlierColour(own) : "#E69F00";
    marks.push(svgElement("circle", { cx: at(own.value), cy: 9, r: 4.5, fill, stroke: INK }));
  }
  const picture = svgElement("svg", { viewBox: "0 0 180 18", width: 180, height: 18, "aria-hidden": true }, ...marks);
  return [text(low), picture, text(high)].map((part) => element("td", { className: "spine" }, part));
}

function profileCell(row, { text }, hasInterval) {
  if (!row || row.value === null) return element("td");
  const interval = hasInterval && row.ci_upper !== null && `${text(row.ci_lower)} to ${text(row.ci_upper)}`;
  const className = row.is_reliable ? "" : "unreliable";
  return element("td", { className }, text(row.value), !row.is_reliable && "†", interval && element("small", {}, interval));
}

function profileTable(area, measures, wider, choice) {
  const against = widerAreas(wider, choice, area);
  const smoothed = [...groupBy(wider.filter((row) => row.analysis && row.stratum === area), (row) => row.analysis)];
  const lines = measures.flatMap((measure) => {
    const own = measure.byArea.get(area);
    if (!own) return [];
    const alike = (rows) => rows?.find((row) => ["indicator", "cause", "ages"].every((key) => row[key] === own[key]));
    const mark = own.is_reliable && own.is_outlier && element("small", {}, own.z_score > 0 ? "▲ high outlier" : "▼ low outlier");
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, measure.name),
      element("td", {}, own.deaths !== null && figure(own.deaths, 0)),
      profileCell(own, measure, true),
      ...smoothed.map(([, rows]) => profileCell(alike(rows), measure, true)),
      element("td", { className: own.is_reliable ? "" : "unreliable" }, own.position !== null && placeText(own), mark),
      ...against.map(({ rows }) => profileCell(alike(rows), measure)),
      ...spine(own, measure, alike(against.at(-1)?.rows)),
    );
  });
  const names = [
    ...["", "Deaths", areaName(choice, area)],
    ...smoothed.map(([name]) => (smoothed.length > 1 ? `${SMOOTHED} (${name})` : SMOOTHED)),
    ...["Position", ...column(against, "name"), "Lowest", "Range of the areas", "Highest"],
  ];
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));
  const note = sentences(
    "Position 1 has the highest rate. The small figures, and those in brackets, are 95% intervals. † marks a figure that is not reliable.",
    `The dot is ${areaName(choice, area)}, the dark band the middle half of the areas${against.length ? `, and the line “${against.at(-1).name}”` : ""}.`,
    smoothed.length && "A smoothed figure is a modelled estimate that borrows from the other areas.",
  );
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...lines));
  return [element("div", { className: "scroll", tabIndex: 0 }, table), element("p", { className: "note" }, note)];
}

/** A town would be lost on the map of a nation, so a small area is ringed. */
function ringArea(map, area) {
  const path = [...map.children].find((shape) => shape.area === area);
  if (!path) return;
  const { x, y, width, height } = path.getBBox();
  const ring = { r: RING, fill: "none", stroke: ORANGE, "stroke-width": 6, "pointer-events": "none" };
  if (Math.hypot(width, height) < 2 * RING) map.append(svgElement("circle", { cx: x + width / 2, cy: y + height / 2, ...ring }));
}

/** Null where the population has no such area. */
function profileElement(population, sex, area) {
  const [grids, widers] = ["area_grid", "area_profile"].map((chart) => population.views[chart].filter((view) => view.choice.sex === sex));
  const parts = grids.flatMap((view, index) => {
    const { choice } = view;
    // Life expectancy is the same whatever the age range of the rates.
    const rows = tablesOf(view).area_figures.filter((row) => !index || row.indicator !== "life_expectancy");
    const measures = measuresOf(rows, choice, population);
    if (!measures.some((measure) => measure.byArea.has(area))) return [];
    const wider = widers.find((other) => other.choice.ages === choice.ages);
    const about = `${SEXES[sex]}, ${yearsOf(choice)}. Rates are ${rateKind(population)} deaths per 100,000 at ${agesText(choice.ages)}. `;
    return [
      element("p", { className: "about" }, about, syntheticMark(population)),
      ...profileTable(area, measures, wider ? tablesOf(wider).wider_figures : [], choice),
    ];
  });
  if (!parts.length) return null;
  const { choice } = grids[0];
  const map = mapElement(choice, (other) => (other === area ? ORANGE : "#D5DAE0"), (other) => areaName(choice, other), "Where it is");
  // An outline can be measured only once it is on the page.
  if (map) queueMicrotask(() => ringArea(map, area));
  return element(
    "section",
    { id: "profile" },
    element("h2", { tabIndex: -1 }, areaName(choice, area)),
    element("p", { className: "links" }, element("a", { href: addressOf({ population: population.name, sex }) }, `Back to all the ${areasWord(choice)}`)),
    ...[population.has_one_band && ONE_BAND, population.lacks_deaths && LACKS_DEATHS, covidCaution(population, { ...choice, scheme: choice.main_scheme })]
      .map((text) => text && element("p", { className: "caution" }, text)),
    ...parts,
    map,
  );
}
