// What drove it: improvement and gains, by cause.

function contributionsChart({ contributions }, choice, population) {
  const groups = byCause(contributions, population, choice.scheme);
  const years = contributions.flatMap((row) => [row.year_from, row.year_to]);
  const recoded = codingYears(population, -Infinity, choice.last_year);
  const when = (row) => [...new Set([row.year_from, row.year_to])].join("–");
  const say = (row) => `${when(row)}: ${signed(row.percentage_points, 2)} points a year`;
  const means = choice.span > 1 ? `Each bar is the mean of up to ${choice.span} years.` : "";
  return {
    title: hasCauses(groups) ? "Each cause’s contribution to improvement" : "Yearly improvement",
    about: `Percentage points of the yearly fall in the standardised rate, ${agesText(choice.ages)}, with the mean of the years drawn`,
    panels: multiples(groups, ({ rows, color }, ticks) => {
      const trace = {
        type: "bar",
        x: rows.map((row) => (row.year_from + row.year_to) / 2),
        y: column(rows, "percentage_points"),
        width: rows.map((row) => 0.86 * (row.year_to - row.year_from + 1)),
        marker: { color },
        ...hover(rows, say),
      };
      const total = sum(rows.map((row) => row.years * row.percentage_points));
      return {
        aside: signed(total / sum(column(rows, "years")), 2),
        traces: [trace],
        layout: { xaxis: yearAxis(years, ticks), yaxis: valueAxis({ nticks: 5 }) },
      };
    }),
    notes: [
      "Above zero, mortality fell.",
      means,
      ownScaleNote(groups),
      hasCauses(groups) &&
        recoded.length &&
        `Years in which coding changed (${recoded.join(", ")}) are left out.`,
      restNote(groups),
    ],
  };
}

function gainsChart({ gains }, choice, population) {
  const groups = byCause(gains, population, choice.scheme);
  const starts = [...new Set(column(gains, "age_from"))].sort((a, b) => a - b);
  const say = (row) => `Ages ${bandText(row)}: ${signed(row.years_gained, 3)} years`;
  const recoded = codingYears(population, choice.first_year, choice.last_year);
  const totals = groups
    .filter((group) => group.cause !== "all")
    .map((group) => ({ ...group, value: sum(column(group.rows, "years_gained")) }))
    .map((group) => ({ ...group, text: signed(group.value, 2) }))
    .sort((a, b) => b.value - a.value);
  const named = totals.filter((group) => group.cause);
  const whole = sum(totals.map((group) => group.value));
  const top = whole < 0 ? named.at(-1) : named[0];
  const isTelling = named.length > 1 && !recoded.length && !population.is_sparse;
  const byAge = (own) => multiples(own, ({ rows, color }) => {
      const y = column(rows, "years_gained");
      // The open band is drawn as wide as the one before it.
      const openWidth = starts.at(-1) - starts.at(-2) || 5;
      const width = rows.map((row) =>
        row.age_to === null ? openWidth : row.age_to + 1 - row.age_from,
      );
      const x = rows.map((row, index) => row.age_from + width[index] / 2);
      const trace = { type: "bar", x, y, width: width.map((years) => Math.max(0.9, 0.86 * years)) };
      return {
        aside: signed(sum(y), 2),
        traces: [{ ...trace, marker: { color }, ...hover(rows, say) }],
        layout: { xaxis: baseAxis({ nticks: 6, tickformat: "d" }), yaxis: valueAxis({ nticks: 5 }) },
      };
    });
  const [all] = byAge(groups.filter((group) => group.cause === "all"));
  return {
    finding:
      isTelling &&
      `${causeText(top.name)} ${top.value < 0 ? "took most from" : "added most to"} life expectancy, ${yearsText(choice)}`,
    numbers: isTelling && [
      [signed(whole, 2), "Years, from all causes"],
      ...[named[0], named.at(-1)].map((group) => [group.text, `Years, from ${causeText(group.name)}`]),
    ],
    title: `Gains in life expectancy ${spanText(choice)}, ${yearsText(choice)}`,
    about: `Years of life expectancy ${spanText(choice)} gained or lost`,
    panels:
      choice.split === "cause and age" || !totals.length
        ? byAge(groups)
        : [bars(totals, "By cause", "Years"), all && { ...all, heading: "By age at death", aside: null }],
    caution:
      hasCauses(groups) &&
      recoded.length &&
      `Coding changed in ${recoded.join(", ")}. Deaths that moved between causes then show here as gains and losses.`,
    notes: [
      "Each year’s change is split by age and cause, and the years are added. A bar by age is the gain in its whole band.",
      restNote(groups),
    ],
  };
}

function stripesChart({ stripes: rows }, choice, population) {
  const groups = byCause(rows, population, choice.scheme);
  return {
    title: "Improvement stripes",
    about: `Yearly fall in each standardised rate, per cent, ${agesText(choice.ages)}`,
    panels: [stripes(groups)],
    notes: [
      `Colours are capped at ±${STRIPE_CAP}%.`,
      hasCauses(groups) &&
        "A cross is a change of coding, or a year that cannot be compared with the one before.",
      hasCauses(groups) && "Small causes swing by chance.",
    ],
  };
}

function effectsChart({ effects }, choice, population) {
  const isCohort = choice.term === "cohort";
  return {
    title: `Smoothed improvement by ${isCohort ? "year of birth" : "calendar year"}`,
    about: `Yearly fall in the death rate, per cent, ${agesText(choice.ages)}`,
    panels: [stripes(byCause(effects, population, choice.scheme))],
    notes: [
      `${analysisText(choice)}. Each stripe is the average improvement plus the ${choice.term} effect, free of the coding jumps that were found.`,
      `Colours are capped at ±${STRIPE_CAP}%.`,
      isCohort && "The ten oldest and ten youngest cohorts are left out.",
    ],
  };
}
