// The parts of a population's report, and the charts in each.

// A chart's function takes a view's rows, its choice, the population, and the same of a second
// population if one is chosen. It gives a `title`, what it is `about`, its `panels` and `notes`,
// and where they can be stated a `finding`, its `numbers` and a `caution`.
const PARTS = [
  {
    title: "The study",
    topics: ["Experience"],
    charts: { members: membersChart, actual_expected: actualExpectedChart },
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
    moreTopics: ["Trend"],
    charts: { leading: leadingChart, gains: gainsChart, rates: ratesChart },
    more: {
      breakpoint: breakpointChart,
      shares: sharesChart,
      contributions: contributionsChart,
      stripes: stripesChart,
      effects: effectsChart,
    },
  },
  {
    title: "Where",
    topics: [],
    charts: { area_rates: areaRatesChart, area_estimates: areaEstimatesChart, area_grid: areaGridChart },
    more: {},
  },
  {
    title: "Who gained",
    topics: ["Inequality"],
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
  { title: "What if", topics: [], charts: { what_if: whatIfChart }, more: {} },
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

function folded(leads, figures) {
  const summary = `${figures.length} more chart${figures.length > 1 ? "s" : ""}, for specialists`;
  const details = element("details", { className: "more" }, element("summary", {}, summary));
  details.append(...leads, ...figures);
  details.ontoggle = drawWaiting;
  return details;
}

function leadElement(topic, population, sex) {
  const text = population.findings[sex][topic];
  return text ? element("p", { className: "lead" }, text) : null;
}

function partElements(population, sex) {
  const sections = PARTS.flatMap(({ title, topics, moreTopics = [], charts, more }) => {
    const [main, rest] = [charts, more].map((own) => figuresOf(own, population, sex));
    const [leads, moreLeads] = [topics, moreTopics].map((own) =>
      own.flatMap((topic) => leadElement(topic, population, sex) ?? []),
    );
    if (!main.length) main.push(...moreLeads.splice(0), ...rest.splice(0, 1));
    if (!main.length && !leads.length) return [];
    return element(
      "section",
      {},
      element("h2", { tabIndex: -1 }, title),
      ...leads,
      ...main,
      rest.length && folded(moreLeads, rest),
    );
  });
  const links = sections.map(({ firstChild: heading }) => {
    const onclick = () => {
      heading.scrollIntoView();
      heading.focus();
    };
    return element("button", { className: "link", onclick }, heading.textContent);
  });
  const contents = element("nav", { id: "contents", ariaLabel: "Contents" }, ...links);
  return [contents, groupingLinks(population, sex) ?? [], sections].flat();
}
