// Whether the pace changed: the break in trend, and each cause's share of it.

function fitCaution(choice, population, isByCause) {
  const recoded = codingYears(population, choice.first_year, choice.last_year);
  const doubtful = population.doubtful_breaks.find(
    (one) => one.analysis === choice.analysis && one.sex === choice.sex,
  );
  return sentences(
    doubtful &&
      `The break in ${doubtful.breakpoint} could be chance: a straight trend often gives as much evidence of one.`,
    isByCause &&
      recoded.length &&
      `Coding changed in ${recoded.join(", ")}, and the causes’ trends do not allow for it.`,
  );
}

function breakpointChart({ trend, candidates }, choice, population) {
  if (!candidates.length) return null;
  const year = choice.breakpoint;
  const selected = candidates.find((row) => row.is_selected);
  const say = (row) =>
    `${row.year}: ${rateText(row.observed_per_100k)}, fitted ${rateText(row.fitted_per_100k)}`;
  const before = trend.filter((row) => year === null || row.year < year);
  const best = candidates.filter((row) => row.year === year).sort((a, b) => a.bic - b.bic)[0];
  const isStepped = best?.form === "discontinuous";
  const fits = [
    ...line(trend.slice(0, before.length + !isStepped), "fitted_per_100k", BLUE, say),
    ...line(trend.slice(before.length), "fitted_per_100k", BLUE, say),
  ].map(withoutMarkers);

  const none = candidates.find((row) => row.form === "none");
  const searched = candidates.filter((row) => row.form === "continuous");
  const forms = [
    { name: "Bend", color: BLUE, rows: searched },
    {
      name: "Bend and step",
      color: ORANGE,
      dash: "dash",
      rows: candidates.filter((row) => row.form === "discontinuous"),
    },
    {
      name: "No break",
      color: MUTED,
      dash: "dot",
      rows: searched.map((row) => ({ ...none, year: row.year })),
    },
  ];
  const scores = forms.flatMap(({ name, color, dash, rows }) =>
    line(rows, "bic", color, (row) => `${name}, ${row.year}: ${figure(row.bic)}`, { dash }),
  );
  const ends = forms.map((form) => ({ ...form, y: form.rows.at(-1).bic }));
  const shapes = year === null ? [] : [upright(year)];
  const caution = fitCaution(choice, population, false);
  const pace = (percent, when) => [`${figure(Math.abs(percent))}% a year`, `${percent < 0 ? "Rise" : "Fall"} ${when}`];
  return {
    numbers: year !== null && best && !caution && [
      pace(best.percent_a_year_before, `before ${year}`),
      pace(best.percent_a_year_after, `from ${year}`),
    ],
    title:
      year === null
        ? "The trend, in which no break is found"
        : `The trend, with a break fitted in ${year}`,
    about: `Age-standardised death rate from all causes, ${agesText(choice.ages)}, ${yearsText(choice)}`,
    panels: [
      overYears([...fits, ...dots(trend, "observed_per_100k", INK, say)], {
        heading: "Observed rates and fitted trend",
        unit: "Deaths per 100,000",
        shapes,
      }),
      overYears(scores, {
        heading: "Evidence for a break in each year",
        unit: "BIC (lower is better)",
        ends,
        shapes,
      }),
    ],
    caution,
    notes: [
      `${analysisText(choice)}.`,
      best &&
        `The fitted rate improves by ${figure(best.percent_a_year_before, 2)}% a year` +
          (year === null
            ? "."
            : ` before ${year}, and by ${figure(best.percent_a_year_after, 2)}% from then.`),
      selected.year !== year &&
        `The year ${year} was given; the search prefers ${selected.year ?? "no break"}.`,
      !trend.length && `The rates are not drawn, as none were built for ${agesText(choice.ages)}.`,
    ],
  };
}

function sharesChart({ shares }, choice, population) {
  const pace = (name) => shares.find((row) => row.reverted === name)?.improvement ?? null;
  const isRate = choice.measure === "log_rate";
  const said = (value) =>
    isRate ? `${figure(100 * value, 2)}%` : `${figure(12 * value, 2)} months`;
  const rows = shares
    .filter((row) => !["none", "all"].includes(row.reverted) && row.percent !== null)
    .map((row) => ({ ...row, ...causeStyle(population, row.reverted), value: row.percent }))
    .map((row) => ({ ...row, text: `${figure(row.value, 0)}%` }))
    .sort((a, b) => b.value - a.value);
  if (pace("all") === null || pace("none") === null) return null;
  const change = pace("all") > pace("none") ? "slowdown" : "speed-up";
  const measure = isRate
    ? `the fall of the standardised rate, ${agesText(choice.ages)}`
    : `the rise of life expectancy ${spanText(choice)}`;
  return {
    title: `Each cause’s share of the ${change} since ${choice.breakpoint}`,
    about: `Per cent of the ${change} in ${measure}, with 95% intervals`,
    panels: [bars(rows, null, `Share of the ${change}, %`)],
    caution: fitCaution(choice, population, true),
    notes: [
      `${analysisText(choice)}. From ${choice.breakpoint} to ${choice.last_year}, the causes’ fitted trends give an improvement of ${said(pace("none"))} a year.`,
      `Had each kept its earlier trend, it would have been ${said(pace("all"))}.`,
      "A negative share is a cause that moved the other way. Shares add up only roughly to 100%.",
      rows.length === 14 && "At most 14 causes are shown.",
    ],
  };
}
