// Turn a population's views into figures, each with its notes, its source and its SQL.

const QUERIES = JSON.parse(byId("queries").textContent);
const ONE_BAND =
  "The data has one age band, so rates are crude, and life expectancy takes no account of ageing.";
const LACKS_DEATHS =
  "The data seems to hold only some of the deaths. If so, “all causes” means only those, " +
  "and no life expectancy can be given.";
// A second population is drawn only from a view that has the same of these.
const LIKE = ["sex", "at_age", "up_to_age", "ages"];
const COMPARED = ["life_expectancy", "death_rate", "forecast"];
const isPlain = (choice) => !choice.analysis && !("peers" in choice);
// How a menu names a view. It uses only the parts in which its views differ.
const VIEW_LABELS = [
  (choice) => SEXES[choice.sex],
  (choice, population) => "peers" in choice && areaViewText(choice, population),
  (choice) => !("peers" in choice) && !choice.has_annuity && inWords(choice.analysis ?? ""),
  (choice) => inWords(choice.frontier ?? choice.against ?? ""),
  (choice, population) => isPlain(choice) && schemeName(population, choice.scheme),
  (choice) => isPlain(choice) && choice.ages && agesText(choice.ages),
  (choice, population) => choice.has_annuity && `${schemeName(population, choice.scheme)}, with the annuity`,
  (choice) => choice.span && (choice.span > 1 ? `${choice.span}-year means` : "single years"),
  (choice) => choice.term && `by ${choice.term}`,
  (choice) => choice.split && `by ${choice.split}`,
  (choice) => "at_age" in choice && (choice.at_age === null ? "death rate" : spanText(choice)),
  (choice) => "is_one_coding" in choice && yearsText(choice),
];

function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, row) =>
    Object.fromEntries(names.map((name) => [name, columns[name][row]])),
  );
}

function tablesOf(view) {
  return Object.fromEntries(
    Object.entries(view.tables).map(([query, columns]) => [query, rowsOf(columns)]),
  );
}

function viewMenu(views, index, choose, population) {
  const telling = VIEW_LABELS.filter(
    (label) => new Set(views.map((view) => label(view.choice, population))).size > 1,
  );
  const name = (view) => telling.map((label) => label(view.choice, population)).filter(Boolean).join(", ") || "view";
  const options = views.map((view) => new Option(capital(name(view))));
  const menu = element("select", { ariaLabel: "View of this chart" }, ...options);
  menu.selectedIndex = index;
  menu.onchange = () => choose(menu.selectedIndex);
  return menu;
}

function rowsTable(columns) {
  const cells = (tag, values) =>
    element("tr", {}, ...values.map((value) => element(tag, {}, String(value ?? "null"))));
  const body = rowsOf(columns).map((row) => cells("td", Object.values(row)));
  return element(
    "div",
    { className: "rows", tabIndex: 0 },
    element("table", {}, cells("th", Object.keys(columns)), ...body),
  );
}

function workings(view) {
  const details = element("details", { className: "workings" }, element("summary", {}, "SQL and data"));
  for (const [query, columns] of Object.entries(view.tables)) {
    const code = element("pre", { tabIndex: 0 }, filledSql(QUERIES[query], view.choice));
    const copy = element("button", { className: "link" }, "Copy this query");
    copy.onclick = () => {
      getSelection().selectAllChildren(code);
      // The newer clipboard interface is missing from pages served without HTTPS.
      copy.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    };
    details.append(code, copy);
    details.addEventListener("toggle", () => copy.after(rowsTable(columns)), { once: true });
  }
  return details;
}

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

function toolsElement(name, view, notes) {
  const file = `${view.choice.population}-${view.choice.sex}-${name}`;
  const button = (text, make, ending) => {
    const onclick = async ({ target }) => save(await make(target.closest("figure")), file + ending);
    return element("button", { className: "link", onclick }, text);
  };
  const method = element("p", { className: "note" }, sentences(...notes));
  return element(
    "div",
    { className: "tools" },
    button("Download CSV", () => csvOf(tablesOf(view), view.choice), ".csv"),
    button("Download picture", pictureOf, ".png"),
    element("details", {}, element("summary", {}, "Method"), method),
    workings(view),
  );
}

/** The second population's rows for the same chart, or the reason that there are none. */
function beside(name, choice, population) {
  const { second } = population;
  if (!second || !COMPARED.includes(name)) return {};
  const like = second.views[name].find((view) => LIKE.every((key) => view.choice[key] === choice[key]));
  const lacks = `${second.title} is left out: it has no sound figures for this sex and these ages.`;
  const reason = like && !like.undermined_by ? whyUnlike(name, population) : lacks;
  return reason ? { reason } : { second: { ...second, tables: tablesOf(like) } };
}

function figureElement(name, describe, views, population, index = 0) {
  const view = views[index];
  if (!view) return null;
  const { second, reason } = beside(name, view.choice, population);
  const chart = describe(tablesOf(view), view.choice, population, second);
  const panels = chart?.panels.filter(Boolean) ?? [];
  if (!panels.length) return figureElement(name, describe, views.toSpliced(index, 1), population);

  const choose = (chosen) => {
    const next = figureElement(name, describe, views, population, chosen);
    forget(made);
    made.replaceWith(next);
    next.querySelector("select")?.focus({ preventScroll: true });
    drawWaiting();
  };
  const hasSexes = population.sexes.some((sex) => sex !== "all");
  const sex = hasSexes ? SEXES[view.choice.sex] : "All people";
  const finding = !view.undermined_by && chart.finding;
  const numbers = (!view.undermined_by && chart.numbers) || [];
  const cautions = [
    view.undermined_by && `No figure is quoted from this chart, because of a warning. ${view.undermined_by}`,
    ...view.qualified_by,
    population.has_one_band && ONE_BAND,
    population.lacks_deaths && LACKS_DEATHS,
    covidCaution(population, view.choice),
    chart.caution,
    reason,
  ];
  const sources = [...new Set([population, second].flatMap((one) => one?.source ?? []))];
  const made = element(
    "figure",
    { id: name },
    element(
      "figcaption",
      {},
      element("h3", {}, finding || chart.title),
      views.length > 1 && viewMenu(views, index, choose, population),
      element("p", {}, element("b", {}, `${sex}. `), `${chart.about}. `, syntheticMark(population)),
    ),
    ...cautions.filter(Boolean).map((text) => element("p", { className: "caution" }, text)),
    numbers.length &&
      element("div", { className: "numbers" }, ...numbers.filter(Boolean).map(numberElement)),
    ...((!view.undermined_by && chart.controls) || []),
    panelsElement(panels, chart.title),
    element("p", { className: "source" }, `Source: ${sources.join("; ") || "not given"}`),
    toolsElement(name, view, chart.notes),
  );
  return made;
}
