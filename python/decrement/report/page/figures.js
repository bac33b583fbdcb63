// Turn a population's views into figures, each with its notes, its source and its SQL.

const ONE_BAND =
  "The data has one age band, so rates are crude, and life expectancy takes no account of ageing.";
const LACKS_DEATHS =
  "The data seems to hold only some of the deaths. If so, “all causes” means only those, " +
  "and no life expectancy can be given.";
// A second population is drawn only from a view that has the same of these.
const LIKE = ["sex", "at_age", "up_to_age", "ages"];
const COMPARED = ["life_expectancy", "death_rate", "forecast"];

function panelElement(panel, label) {
  const plot = panel.content ?? element("div", {
    className: "plot",
    role: "img",
    ariaLabel: panel.heading ?? label,
    panel,
  });
  if (panel.height) plot.style.height = `${panel.height}px`;
  const parts = [panel.heading, panel.aside]
    .filter(Boolean)
    .map((text) => element("span", {}, text));
  return element(
    "div",
    { className: panel.isTall ? "panel tall" : "panel" },
    panel.heading && element("h4", {}, ...parts),
    plot,
  );
}

function syntheticMark(population) {
  return population.synthetic && element("span", { className: "synthetic" }, "Synthetic data");
}

function numberElement([value, label]) {
  return element("p", {}, element("b", {}, value), label);
}

function panelsElement(panels, title) {
  const grid = element("div", { className: panels[0].isSmall ? "panels multiples" : "panels" });
  grid.append(...panels.map((panel) => panelElement(panel, title)));
  // Five across where that saves a row, and otherwise four.
  const isFive = Math.ceil(panels.length / 5) < Math.ceil(panels.length / 4);
  grid.style.setProperty("--share", isFive ? "17%" : "22%");
  return grid;
}

/** The second population's rows for the same chart, or the reason that there are none. */
function beside(name, choice, population) {
  const { second } = population;
  if (!second || !COMPARED.includes(name)) return {};
  const like = second.views[name].find((view) => LIKE.every((key) => view.choice[key] === choice[key]));
  const lacks = `${second.title} is left out: it has no sound figures for this sex and these ages.`;
  const reason = like && !like.undermined_by ? whyUnlike(name, population) : lacks;
  return reason ? { reason } : { second: { ...second, view: like, tables: tablesOf(like) } };
}

/** A picture cannot point to the warnings at the head of the page, so it carries those it is under. */
function warningsOver({ analysis, sex }, { warnings }) {
  const isOfSex = (warning) => sex === "all" || [null, "all", sex].includes(warning.sex);
  const isOfChart = (warning) => [null, analysis].includes(warning.analysis);
  return column(warnings.filter(isOfSex).filter(isOfChart), "message");
}

function cautionElements(view, population, second, own) {
  const said = [
    view.undermined_by && `No figure is quoted from this chart, because of a warning. ${view.undermined_by}`,
    ...view.qualified_by,
    population.has_one_band && ONE_BAND,
    population.lacks_deaths && LACKS_DEATHS,
    covidCaution(population, view.choice),
    ...own,
  ].filter(Boolean);
  const pictured = [
    ...warningsOver(view.choice, population).filter((text) => !said.some((other) => other.includes(text))),
    ...(second ? warningsOver(second.view.choice, second).map((text) => `${second.title}: ${text}`) : []),
  ];
  return [
    ...said.map((text) => element("p", { className: "caution painted" }, text)),
    ...pictured.map((text) => element("p", { className: "warning painted" }, `Warning. ${text}`)),
  ];
}

function subjectElement(view, chart, population, second) {
  const hasSexes = population.sexes.some((sex) => sex !== "all");
  return element(
    "p",
    {},
    element("b", { className: "whose" }, `${population.title}${second ? `, beside ${second.title}` : ""}. `),
    element("b", {}, `${hasSexes ? SEXES[view.choice.sex] : "All people"}. `),
    `${chart.about}. `,
    syntheticMark(second?.synthetic ? second : population),
  );
}

function figureElement(name, describe, views, population, view = recalledView(name, views, population)) {
  if (!view) return null;
  const { second, reason } = beside(name, view.choice, population);
  const chart = describe(tablesOf(view), view.choice, population, second);
  const panels = chart?.panels.filter(Boolean) ?? [];
  if (!panels.length) return figureElement(name, describe, views.filter((other) => other !== view), population);

  const choose = (chosen) => {
    const next = figureElement(name, describe, views, population, chosen);
    forget(made);
    made.replaceWith(next);
    next.querySelector("select")?.focus({ preventScroll: true });
    drawWaiting();
  };
  const finding = !view.undermined_by && chart.finding;
  const numbers = (!view.undermined_by && chart.numbers) || [];
  const credits = [...new Set([population, second].flatMap((owner) => owner?.source ?? []))];
  const sources = () => [...[view, second?.view ?? []].flat().flatMap(sourcesOf), ...(chart.results?.() ?? [])];
  const tools = toolsElement(name, view.choice, chart.notes, sources);
  const made = element(
    "figure",
    { id: name, oninput: tools.refresh },
    element(
      "figcaption",
      {},
      element("h3", {}, finding || chart.title),
      views.length > 1 && viewMenu(name, views, view, population, choose),
      subjectElement(view, chart, population, second),
    ),
    ...cautionElements(view, population, second, [chart.caution, reason]),
    numbers.length &&
      element("div", { className: "numbers" }, ...numbers.filter(Boolean).map(numberElement)),
    ...((!view.undermined_by && chart.controls) || []),
    panelsElement(panels, chart.title),
    element("p", { className: "source" }, `Source: ${credits.join("; ") || "not given"}`),
    tools,
  );
  return made;
}
