// Who gained: the gap between strata, and what could narrow it.

const stratumColour = (index, count) =>
  `hsl(208, 55%, ${Math.round(62 - (44 * index) / Math.max(count - 1, 1))}%)`;

const endStrata = ({ name, strata }) => [strata[0], strata.at(-1)].map((end) => stratumName(name, end));

/** With one year there is no line to draw, so each stratum has a row. */
function strataInOneYear(strata, population) {
  if (new Set(column(strata, "year")).size !== 1) return null;
  const name = (row) => stratumName(population.name, row.stratum);
  const points = {
    x: column(strata, "life_expectancy"),
    y: strata.map((_, index) => index),
    mode: "markers",
    marker: { size: 9, color: strata.map((_, index) => stratumColour(index, strata.length)) },
    ...hover(strata, (row) => `${name(row)}: ${figure(row.life_expectancy, 2)}`),
  };
  const layout = { xaxis: valueAxis(titled("Years")), yaxis: { ...namedRows(strata.map(name)), showgrid: true } };
  return { heading: "Life expectancy by stratum", height: 60 + 26 * strata.length, traces: [points], layout };
}

function inequalityChart({ strata, gap, gap_by_cause }, choice, population) {
  const [first, last] = endStrata(population);
  const shown = [...new Set(column(strata, "stratum"))];
  const ends = [];
  const lines = shown.flatMap((stratum, index) => {
    const name = stratumName(population.name, stratum);
    const rows = strata.filter((row) => row.stratum === stratum && row.life_expectancy !== null);
    const color = stratumColour(index, shown.length);
    if (rows.length) ends.push({ name, color, y: rows.at(-1).life_expectancy });
    const say = (row) => `${name}, ${row.year}: ${figure(row.life_expectancy, 2)}`;
    return line(rows, "life_expectancy", color, say);
  });
  const say = (row) => `${row.year}: ${figure(row.gap, 2)}${intervalText(row, 2)}`;
  const parts = gap_by_cause
    .filter((row) => row.cause !== "all" && row.gap !== null)
    .map((row) => ({
      ...causeStyle(population, row.cause, choice.scheme),
      value: row.gap,
      text: figure(row.gap, 2),
    }))
    .sort((a, b) => b.value - a.value);
  const sound = population.has_one_band ? [] : soundRows(gap, population);
  const latest = sound.at(-1);
  const byCauses = bars(parts, `The gap in ${choice.last_year}, by cause`, "Years");
  return {
    finding:
      latest &&
      `In ${latest.year}, life expectancy was ${figure(Math.abs(latest.gap))} years ${latest.gap < 0 ? "shorter" : "longer"} in ${last} than in ${first}`,
    numbers:
      latest &&
      [...new Set([sound[0], latest])].map((row) => [
        figure(row.gap),
        `Years of gap in ${row.year}${intervalText(row, 1)}`,
      ]),
    caution: unsoundCaution(gap, population),
    title: `Inequality in life expectancy ${spanText(choice)}`,
    about: `Years. The gap is ${last} less ${first}`,
    panels: [
      overYears(lines, { heading: "Life expectancy by stratum", unit: "Years", ends, height: 240 }),
      strataInOneYear(strata, population),
      byCauses && { ...byCauses, isTall: true },
      overYears([...band(gap, BLUE), ...line(gap, "gap", BLUE, say)], {
        heading: "The gap, with its 95% interval",
        height: 200,
        yaxis: valueAxis({ ...titled("Years"), rangemode: "tozero" }),
      }),
    ],
    notes: ["The gap is split among causes in proportion to the differences in their rates at each age.", population.strata.length > 10 && "Only the first and last strata are drawn."],
  };
}

/** Figure 6 of the multinomial paper. */
function shockedGapsChart({ shocked_gaps: rows }, choice, population) {
  const lines = [...new Set(column(rows, "scenario"))].map((scenario) => {
    const own = rows.filter((row) => row.scenario === scenario);
    const eliminated = scenario.replace(/^eliminate_/, "");
    const cause = causeStyle(population, eliminated);
    const style = scenario === "fitted" ? { name: "As it was", color: INK, dash: "dot" } : cause;
    const isResidual = population.residual_causes.includes(eliminated);
    return { ...style, rows: own, y: own.at(-1).gap, isFitted: scenario === "fitted", isResidual };
  });
  const fitted = lines.find((one) => one.isFitted);
  const year = fitted?.rows.at(-1).year;
  const [narrowest] = lines
    .filter((one) => !one.isFitted && one.rows.at(-1).year === year)
    .sort((a, b) => a.isResidual - b.isResidual || Math.abs(a.y) - Math.abs(b.y));
  if (!narrowest) return null;
  const traces = lines.flatMap(({ rows: own, name, color, dash }) =>
    line(own, "gap", color, (row) => `${name}, ${row.year}: ${figure(row.gap, 2)}`, { dash }),
  );
  const [first, last] = endStrata(population);
  return {
    title: "The gap with each cause eliminated",
    finding:
      !narrowest.isResidual &&
      Math.abs(narrowest.y) < Math.abs(fitted.y) &&
      `Of single causes, eliminating ${causeText(narrowest.name)} would narrow the gap most for ${people(choice)}`,
    numbers: [
      [figure(fitted.y), `Years of gap in ${year}, as fitted`],
      [figure(narrowest.y), `Years, without ${causeText(narrowest.name)}`],
    ],
    about: `Life expectancy ${spanText(choice)} in ${last} less that in ${first}, with one cause eliminated`,
    panels: [overYears(traces, { unit: "Years", ends: lines, height: 360 })],
    notes: [
      `${analysisText(choice)}. Of more than six causes, those that move the gap most are drawn.`,
      "A multinomial model with a quadratic trend gives each cause’s odds, which is why the lines are smooth.",
    ],
  };
}

/** The fitted and projected rates by stratum of Villegas, Bajekal and Haberman. */
function strataRatesChart({ strata_rates: rates }, choice, population) {
  const groups = byCause(rates, population, choice.scheme);
  const shown = population.strata.filter((name) => rates.some((row) => row.stratum === name));
  const colours = shown.length > 2 ? [ORANGE, GREY, BLUE] : [ORANGE, BLUE];
  const drawn = (rows, name, index) => {
    const having = (value) => rows.filter((row) => row.stratum === name && row[value] !== null);
    const given = (value) => [
      ...[having(value), value, colours[index]],
      (row) => `${name}, ${row.year}: ${rateText(row[value])}`,
    ];
    return [
      ...dots(...given("observed_per_100k")).map((one) => ({ ...one, marker: { ...one.marker, size: 3 } })),
      ...line(...given("fitted_per_100k"), { width: 1.2 }).map(withoutMarkers),
      ...line(...given("projected_per_100k"), { width: 1.2, dash: "4px,3px" }),
    ];
  };
  const key = shown.map((name, index) => `${name} in ${shown.length > 2 ? ["orange", "grey", "blue"][index] : ["orange", "blue"][index]}`);
  return {
    title: "Fitted and projected death rates by stratum",
    about: `Age-standardised deaths per 100,000, ${agesText(choice.ages)}: ${key.join(", ")}. Dots are observed, lines fitted and dashes projected`,
    panels: multiples(groups, ({ rows }, ticks) => ({
      height: groups.length > 1 ? 160 : 300,
      traces: shown.flatMap((name, index) => drawn(rows, name, index)),
      layout: {
        xaxis: yearAxis(column(rates, "year"), ticks),
        yaxis: valueAxis({ nticks: 4, rangemode: "tozero" }),
      },
    })),
    notes: [
      `${analysisText(choice)}. Each stratum follows the whole population’s Lee–Carter trend in each cause, at its own level and pace.`,
      "Each panel has its own scale.",
    ],
  };
}

function frontierChart({ front, front_scenarios, knee }, choice, population) {
  const points = (rows, more) => ({
    x: column(rows, "gap"),
    y: column(rows, "average_life_expectancy"),
    ...hover(
      rows,
      (row) =>
        `${row.name ?? "On the front"}: average ${figure(row.average_life_expectancy, 2)}, gap ${figure(row.gap, 2)}`,
    ),
    ...more,
  });
  const marked = [
    ...front
      .filter((row) => row.is_knee)
      .map((row) => ({ ...row, name: "Knee", is_feasible: true })),
    ...front_scenarios.map((row) => ({
      ...row,
      name: row.scenario === "fitted" ? "No cuts" : inWords(row.scenario),
    })),
  ];
  const symbol = marked.map((row) =>
    row.is_knee ? "diamond" : row.is_feasible ? "circle" : "circle-open",
  );
  const traces = [
    points(front, { mode: "lines", line: { color: BLUE, width: 2.5 } }),
    points(marked, {
      mode: "markers+text",
      text: marked.map((row) => wrapped(row.name, 15)),
      textposition: marked.map((row) => (row.is_knee ? "top left" : "bottom right")),
      textfont: { color: INK },
      marker: { symbol, size: 9, color: marked.map((row) => (row.is_knee ? BLUE : INK)) },
      cliponaxis: false,
    }),
  ];
  const range = (name) => paddedRange(column([...front, ...marked], name));
  const layout = {
    xaxis: valueAxis({
      ...titled("Gap between last and first strata, years"),
      range: range("gap"),
      zeroline: false,
    }),
    yaxis: valueAxis({
      ...titled("Average life expectancy, years"),
      range: range("average_life_expectancy"),
    }),
    margin: { t: 20, r: 30 },
  };
  const cuts = knee
    .toSorted((a, b) => b.percent_cut - a.percent_cut)
    .map((row) => ({
      ...causeStyle(population, row.cause),
      value: row.percent_cut,
      text: `${figure(row.percent_cut, 0)}%`,
    }));
  return {
    title: "The Pareto front: longer lives against a narrower gap",
    about: `Life expectancy ${spanText(choice)} in ${choice.year}, under the best cuts to causes of death`,
    panels: [
      { heading: "The front, and the scenarios", height: 320, traces, layout },
      bars(cuts, "The cuts at the knee", "Cut in the odds of death, %"),
    ],
    notes: [
      `${analysisText(choice)}, frontier “${inWords(choice.frontier)}”.`,
      "Within its floor and budget, nothing gives both a higher average and a smaller gap than a point on the line. The average weights the strata equally.",
      front_scenarios.some((row) => !row.is_feasible) &&
        "An open circle is a scenario outside those limits.",
    ],
  };
}
