// The papers' views of the future: scenarios, and Lee–Carter projections by cause.

const FORECASTS = {
  sum_of_causes: "This projection",
  all_cause: "One model of all deaths",
  no_change: "No change in rates",
};

const expectancyText = (row) =>
  `${row.year}: ${figure(row.life_expectancy, 2)}${intervalText(row, 2)}`;

function scenarioStyle(scenario, population) {
  if (scenario === "continue") return { name: "Trends continue", color: BLUE };
  if (scenario === "revert_all") return { name: "All causes revert", color: INK, dash: "dash" };
  const cause = population.causes.find((row) => `revert_${row[1]}` === scenario);
  if (cause) return { name: `${cause[2]} reverts`, color: cause[3], isMinor: true };
  return { name: inWords(scenario), color: MUTED, dash: "dot" };
}

function observedLine(rows) {
  return line(rows, "life_expectancy", INK, (row) => `Observed, ${expectancyText(row)}`);
}

function scenariosChart({ observed_life_expectancy: observed, scenarios }, choice, population) {
  if (!scenarios.length) return null;
  const futures = [...new Set(column(scenarios, "scenario"))].map((scenario) => {
    const rows = scenarios.filter((row) => row.scenario === scenario);
    return {
      scenario,
      rows,
      y: rows.at(-1).life_expectancy,
      ...scenarioStyle(scenario, population),
    };
  });
  const lines = futures
    .toSorted((a, b) => !a.isMinor - !b.isMinor)
    .flatMap(({ rows, name, color, dash, isMinor }) =>
      line(rows, "life_expectancy", color, (row) => `${name}, ${expectancyText(row)}`, {
        dash,
        width: isMinor ? 0.8 : 2,
      }),
    );
  const base = futures.find((future) => future.scenario === "continue");
  const lastYear = most(column(scenarios, "year"));
  const gains = futures
    .filter(
      (future) => base && future !== base && future.rows.at(-1).year === base.rows.at(-1).year,
    )
    .map((future) => ({ ...future, value: future.y - base.y, text: signed(future.y - base.y, 2) }))
    .sort((a, b) => b.value - a.value);
  const differences = bars(
    gains,
    `Against trends continuing, in ${lastYear}`,
    "Years of life expectancy",
  );
  const ends = futures.filter((future) => !future.isMinor).slice(0, 8);
  const fan = { heading: "Observed, then under each scenario", unit: "Years", ends };
  return {
    title: `Scenarios for life expectancy ${spanText(choice)}`,
    about: `Years, to ${lastYear}`,
    panels: [
      overYears([...observedLine(observed), ...lines], {
        ...fan,
        height: Math.min(Math.max(300, differences?.height ?? 0), 440),
      }),
      differences,
    ],
    caution: fitCaution(choice, population, choice.scheme !== "total"),
    notes: [
      `${analysisText(choice)}. Scenarios extend the fitted rates of ${choice.last_year}, and are not forecasts.`,
      futures.some((future) => future.scenario.startsWith("revert_")) &&
        "A cause that reverts goes back to its pace before the break.",
    ],
  };
}

function runawayText(runaways, population) {
  const names = runaways.map(({ cause }) => `“${causeStyle(population, cause).name}”`);
  return names.length && `The projected rate runs away for ${names.join(", ")}.`;
}

function projectionChart(tables, choice, population) {
  const { observed_life_expectancy: observed, runaways, backtest } = tables;
  if (!tables.projection.length) return null;
  const runaway = tables.projection.find((row) => row.runs_away);
  const projection = tables.projection.filter((row) => !runaway || row.year < runaway.year);
  const traces = [
    ...band(projection, BLUE),
    ...observedLine(observed),
    ...line(projection, "life_expectancy", BLUE, expectancyText, { dash: "dash" }),
  ];
  const end = projection.at(-1);
  const ends = !runaway && [
    { name: figure(end.life_expectancy), y: end.life_expectancy, color: BLUE },
    ...[end.ci_lower, end.ci_upper]
      .filter((y) => y !== null)
      .map((y) => ({ name: figure(y), y, color: MUTED })),
  ];
  const errors = Object.entries(FORECASTS).flatMap(([model, name]) =>
    backtest
      .filter((row) => row.model === model)
      .map((row) => ({
        name,
        value: row.percent_error,
        text: `${figure(row.percent_error)}%`,
        color: model === "sum_of_causes" ? BLUE : "#B9C0C8",
      })),
  );
  const own = backtest.find((row) => row.model === "sum_of_causes");
  return {
    title: `Lee–Carter projection of life expectancy ${spanText(choice)}`,
    about: `Years, from Lee–Carter models, with data for ${yearsText(choice)}`,
    panels: [
      overYears(traces, {
        heading: "Observed, then projected with the 95% interval",
        unit: "Years",
        ends,
      }),
      own &&
        bars(
          errors,
          `Backtest: ${own.years_tested} years forecast from ${own.last_year}`,
          "Error in deaths by age and year, %",
        ),
    ],
    caution: sentences(
      runawayText(runaways, population),
      runaway && `From ${runaway.year} life expectancy is not credible, and is not drawn.`,
    ),
    notes: [
      `${analysisText(choice)}.`,
      !own && "It has no backtest.",
      own &&
        `In the backtest it forecast ${figure(Math.abs(own.percent_bias))}% too ${own.percent_bias > 0 ? "many" : "few"} deaths.`,
      own?.percent_covered != null &&
        `Its 95% intervals held ${figure(own.percent_covered, 0)}% of the counts by age and year.`,
    ],
  };
}

function projectedCausesChart({ projected_causes: rates, runaways }, choice, population) {
  const groups = byCause(rates, population, choice.scheme);
  const years = column(rates, "year");
  const say = (row) => `${row.year}: ${rateText(row.rate_per_100k)}${intervalText(row, 1)}`;
  const recoded = codingYears(population, least(years), most(years));
  return {
    title: hasCauses(groups) ? "Projected death rates by cause" : "Projected death rate",
    about: `Age-standardised deaths per 100,000, ${agesText(choice.ages)}, with 95% intervals and the figure for ${most(years)}`,
    panels: multiples(groups, ({ cause, rows, color }, ticks) => {
      const [past, future] = [false, true].map((is) =>
        rows.filter((row) => row.is_projected === is),
      );
      const runsAway = runaways.some((row) => row.cause === cause);
      const dashed = { dash: "4px,3px", width: 1.5 };
      return {
        aside: runsAway ? "runs away" : rateText(future.at(-1)?.rate_per_100k),
        traces: [
          ...(runsAway ? [] : band(future, color)),
          ...line(future, "rate_per_100k", color, say, dashed),
          ...line(past, "rate_per_100k", color, say),
        ],
        layout: {
          xaxis: yearAxis(years, ticks),
          yaxis: valueAxis({ nticks: 4, rangemode: "tozero" }),
          shapes: recoded.map((year) => upright(year - 0.5)),
        },
      };
    }),
    caution:
      runaways.length &&
      `${runawayText(runaways, population)} Do not rely on such a line. It is also part of “All causes”.`,
    notes: [
      `${analysisText(choice)}. Each panel has its own scale.`,
      recoded.length && "Dotted lines mark changes of coding.",
      groups.length === 15 && "At most 14 causes are shown.",
    ],
  };
}
