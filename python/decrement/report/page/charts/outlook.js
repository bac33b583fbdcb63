// What comes next: the forecast, its backtest, and the annuities that follow from it.

const MODELS = {
  changing_trend: "Changing trend",
  lee_carter: "Lee–Carter",
  no_change: "No change",
  cbd: "Cairns–Blake–Dowd",
  apc: "Age, period, cohort",
  m6: "M6",
  m7: "M7",
  plat: "Plat",
  renshaw_haberman: "Renshaw–Haberman",
};

const annuityAt = (rows, age, basis) =>
  rows.find((row) => row.at_age === age && row.basis === basis)?.annuity_factor;

function forecastChart(tables, choice, population, second) {
  const { observed_life_expectancy: observed, forecast_backtest: tests } = tables;
  const periods = (rows) => rows.filter((row) => row.basis === "period");
  const future = periods(tables.forecast);
  if (!future.length) return null;
  const end = future.at(-1);
  const cohort = tables.forecast.find((row) => row.basis === "cohort");
  const dashed = (rows, color) => line(rows, "life_expectancy", color, expectancyText, { dash: "dash" });
  const traces = [...band(future, BLUE), ...observedLine(observed), ...dashed(future, BLUE)];
  let ends = [end.life_expectancy, end.ci_lower, end.ci_upper]
    .filter((y) => y !== null)
    .map((y, index) => ({ name: figure(y), y, color: index ? MUTED : BLUE }));
  if (second?.tables.forecast.length) {
    const { observed_life_expectancy: past, forecast } = second.tables;
    traces.push(...line(past, "life_expectancy", ORANGE, expectancyText), ...dashed(periods(forecast), ORANGE));
    ends = namedEnds(population, end.life_expectancy, second, periods(forecast).at(-1).life_expectancy);
  }
  const own = tests.find((row) => row.model === choice.model);
  const errors = tests
    .toSorted((a, b) => a.percent_error - b.percent_error)
    .map((row) => ({
      name: (MODELS[row.model] ?? row.model) + (row === own ? " (this forecast)" : ""),
      value: row.percent_error,
      text: `${figure(row.percent_error)}%`,
      color: row === own ? BLUE : "#B9C0C8",
    }));
  const tried = own && [...new Set([own.first_origin, own.last_origin])].join(" to ");
  const fan = { heading: "Observed, then forecast with the 95% interval", unit: "Years", ends };
  return {
    title: `Forecast life expectancy ${spanText(choice)}`,
    finding: `By ${end.year}, life expectancy ${spanText(choice)} is forecast to be ${figure(end.life_expectancy)} years for ${people(choice)}`,
    numbers: [
      [figure(end.life_expectancy), `Years, at the death rates of ${end.year}${intervalText(end, 1)}`],
      cohort && [
        figure(cohort.life_expectancy),
        `Years for those aged ${choice.at_age} in ${cohort.year}, with future improvement${intervalText(cohort, 1)}`,
      ],
      own?.percent_covered != null && [
        `${figure(own.percent_covered, 0)}%`,
        "Of past death rates fell within its 95% intervals",
      ],
    ],
    about: `Years, from data for ${yearsText(choice)}`,
    panels: [
      overYears(traces, { ...fan, height: 320 }),
      own && bars(errors, `Backtest: forecasts made from ${tried}`, "Mean error in death rates, %"),
    ],
    notes: [
      `${analysisText(choice)}, model “${MODELS[choice.model]}”. Deaths from all causes are forecast together.`,
      choice.implied_percent !== null &&
        `Death rates end up falling by ${figure(choice.implied_percent)}% a year; the population’s own recent trend is ${figure(choice.own_percent)}%.`,
      own
        ? "The backtest fits the model without the later years, and compares its forecast with what happened."
        : "There are too few years for a backtest.",
    ],
  };
}

function annuitiesChart({ annuities: rows }, choice) {
  const age = rows.some((row) => row.at_age === 65) ? 65 : rows[0]?.at_age;
  if (age === undefined) return null;
  const [cohort, period] = ["cohort", "period"].map((basis) => annuityAt(rows, age, basis));
  const bases = [
    { basis: "period", name: `At the rates of ${choice.year}`, color: GREY },
    { basis: "cohort", name: "With future improvement", color: BLUE },
  ];
  const traces = bases.map(({ basis, name, color }) => {
    const own = rows.filter((row) => row.basis === basis);
    return {
      ...{ type: "bar", name, marker: { color } },
      ...{ x: column(own, "at_age"), y: column(own, "annuity_factor") },
      ...hover(own, (row) => `${name}, age ${row.at_age}: ${figure(row.annuity_factor, 3)}`),
    };
  });
  const layout = {
    xaxis: baseAxis({ ...titled("Age"), dtick: 5 }),
    yaxis: valueAxis(titled("Cost of 1 a year")),
    ...LEGEND,
  };
  return {
    title: "Annuity factors",
    finding: `A pension of 1 a year from ${age} costs ${figure(cohort, 2)} for ${people(choice)}`,
    numbers: [
      [figure(cohort, 2), `At ${age} in ${choice.year}, with future improvement`],
      [figure(period, 2), `At the death rates of ${choice.year}`],
      [`${signed(100 * (cohort / period - 1))}%`, "What future improvement adds"],
    ],
    about: `The value in ${choice.year} of 1 a year for life, paid in advance, at 3% interest`,
    panels: [{ height: 280, traces, layout }],
    notes: [
      `${analysisText(choice)}. These are the whole population’s death rates: annuitants usually live longer.`,
      "The warehouse can also value other interest, payments, terms and spouses’ pensions.",
    ],
  };
}
