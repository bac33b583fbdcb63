// The parts of a population's report, and the charts in each.

// A chart's function takes a view's rows, its choice, the population, and the same of a second
// population if one is chosen. It gives a `title`, what it is `about`, its `panels` and `notes`,
// and where they can be stated a `finding`, its `numbers` and a `caution`. One with `controls`
// gives its `results` as a function, whose sources are listed with the view's.
// A part's `topics` are the findings that lead it, and its `answer` one that is on the first screen.
const PARTS = [
  {
    title: "The study",
    topics: ["Experience"],
    charts: { members: membersChart, actual_expected: actualExpectedChart },
    more: {},
  },
  {
    title: "The liability",
    topics: ["Liability"],
    charts: { liability: liabilityChart, stresses: stressesChart, rating_factors: ratingFactorsChart },
    more: {},
  },
  {
    title: "Has improvement slowed?",
    answer: "Trend in brief",
    topics: ["Trend"],
    charts: { breakpoint: breakpointChart, shares: sharesChart },
    more: {},
  },
  {
    title: "What changed",
    topics: ["Life expectancy", "Death rate"],
    charts: {
      life_expectancy: lifeExpectancyChart,
      death_rate: deathRateChart,
      joinpoints: joinpointsChart,
      heat_map: heatMapChart,
      excess: excessChart,
    },
    more: {},
  },
  {
    title: "Why",
    topics: ["Causes"],
    charts: { leading: leadingChart, gains: gainsChart, rates: ratesChart },
    more: { contributions: contributionsChart, stripes: stripesChart, effects: effectsChart },
  },
  {
    title: "Where",
    topics: [],
    charts: { area_rates: areaRatesChart, area_estimates: areaEstimatesChart, area_grid: areaGridChart },
    more: {},
  },
  {
    title: "Who gained",
    question: "Who is worst off?",
    answer: "Inequality",
    topics: [],
    charts: { inequality: inequalityChart, shocked_gaps: shockedGapsChart },
    more: { strata_rates: strataRatesChart, frontier: frontierChart },
  },
  {
    title: "What comes next",
    topics: ["Outlook"],
    charts: { forecast: forecastChart, annuities: annuitiesChart },
    more: {
      projection: projectionChart,
      projected_causes: projectedCausesChart,
      scenarios: scenariosChart,
    },
  },
  { title: "What if", topics: [], charts: { named_scenarios: scenarioAnnuitiesChart, what_if: whatIfChart }, more: {} },
];

/** Analyses run for each sex, so under "Both sexes" their charts offer the two in a menu. */
function viewsFor(views = [], sex) {
  const own = views.filter((view) => view.choice.sex === sex);
  return own.length || sex !== "all" ? own : views;
}

function figuresOf(charts, population, sex) {
  return Object.entries(charts).flatMap(([name, describe]) => {
    try {
      return figureElement(name, describe, viewsFor(population.views[name], sex), population) ?? [];
    } catch (error) {
      console.error(error);
      const text = `The chart ${name} could not be drawn: ${error.message}`;
      return element("p", { className: "caution" }, text);
    }
  });
}

function folded(key, figures) {
  const summary = `${figures.length} more chart${figures.length > 1 ? "s" : ""}, for specialists`;
  const details = foldElement(key, summary, "more", ...figures);
  details.addEventListener("toggle", drawWaiting);
  return details;
}

function linkToPart(title, text = title) {
  const onclick = () => {
    const heading = [...document.querySelectorAll("section > h2")].find((found) => found.textContent === title);
    heading?.scrollIntoView();
    heading?.focus();
  };
  return element("button", { className: "link", onclick }, text);
}

function answerElements(population, sex) {
  return PARTS.flatMap(({ title, question = title, answer }) => {
    const text = population.findings[sex][answer];
    if (!text) return [];
    const said = element("p", { className: "lead" }, text, " ", linkToPart(title, "See the charts"));
    return element("div", {}, element("h2", {}, question), said);
  });
}

function sectionElement({ title, topics, charts, more }, population, sex) {
  const findings = population.findings[sex];
  const [main, rest] = [charts, more].map((own) => figuresOf(own, population, sex));
  if (!main.length) main.push(...rest.splice(0, 1));
  const leads = topics.flatMap((topic) => findings[topic] ?? []);
  if (!main.length && !leads.length) return null;
  return element(
    "section",
    {},
    element("h2", { tabIndex: -1 }, title),
    ...leads.map((text) => element("p", { className: "lead" }, text)),
    ...main,
    rest.length && folded(title.toLowerCase().replaceAll(" ", "-"), rest),
  );
}

function partElements(population, sex) {
  const parts = PARTS.map((part) => ({ ...part, section: sectionElement(part, population, sex) }));
  const shown = parts.filter((part) => part.section);
  const links = shown.map(({ title }) => linkToPart(title));
  // A pension scheme's reader does not look for the parts of a nation's report.
  const reasons = population.views.members.length ? {} : population.omissions;
  const omitted = parts
    .filter(({ section, title }) => !section && reasons[title])
    .map(({ title }) => element("p", {}, `“${title}” is left out. ${reasons[title]}`));
  return [
    element("nav", { id: "contents", ariaLabel: "Contents" }, ...links),
    element("div", { id: "omitted" }, ...omitted),
    groupingLinks(population, sex) ?? [],
    column(shown, "section"),
  ].flat();
}
