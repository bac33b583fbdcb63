// How fast mortality changed: joinpoints, improvement by age, and deaths beyond those expected.

const paceText = (percent) =>
  `${percent < 0 ? "fallen" : "risen"} by ${figure(Math.abs(percent))}% a year`;

const rateIn = ({ first_year, last_year, first_rate, last_rate }, year) =>
  first_rate * (last_rate / first_rate) ** ((year - first_year) / (last_year - first_year));

function joinpointsChart({ joinpoints, all_cause_rates }, choice, population) {
  const segments = joinpoints.filter((row) => !row.is_average);
  const rates = all_cause_rates.filter(
    ({ year }) => year >= segments[0]?.first_year && year <= segments.at(-1).last_year,
  );
  if (!rates.length) return null;
  const say = (row) => `${row.year}: ${rateText(row.rate_per_100k)}`;
  const pace = (row) => `${signed(row.percent)}% a year`;
  const lines = segments.flatMap((segment, index) => {
    const rows = rates
      .filter(({ year }) => year >= segment.first_year && year <= segment.last_year)
      .map(({ year }) => ({ year, rate: rateIn(segment, year) }));
    const text = `${yearsText(segment)}: ${pace(segment)}${intervalText(segment, 1)}`;
    return line(rows, "rate", index % 2 ? ORANGE : BLUE, () => text, { width: 2.5 });
  });
  const last = segments.at(-1);
  return {
    title: "The trend and its turning points",
    finding: `Since ${last.first_year} the death rate of ${people(choice)} has ${last.is_clear ? paceText(last.percent) : "shown no clear trend"}`,
    numbers: segments.slice(-3).map((row) => [pace(row), yearsText(row) + intervalText(row, 1)]),
    about: `Age-standardised deaths per 100,000, ${agesText(choice.ages)}, with joined straight trends`,
    panels: [
      overYears([...dots(rates, "rate_per_100k", GREY, say), ...lines.map(withoutMarkers)], {
        unit: "Deaths per 100,000",
        shapes: segments.slice(1).map((row) => upright(row.first_year)),
      }),
    ],
    notes: [
      `${analysisText(choice)}. A joinpoint is a year in which the yearly percentage change turns.`,
      "Straight lines that meet are fitted to the log rates, and BIC chooses how many.",
      standardNote(population),
    ],
  };
}

function heatMapChart({ improvement_by_age: rows }) {
  if (rows.length < 4) return null;
  const years = column(rows, "year");
  const [first, last] = [least(years), most(years)];
  const x = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const bands = [...new Set(rows.map(bandText))];
  const byCell = new Map(rows.map((row) => [`${bandText(row)} ${row.year}`, row.percent]));
  const z = bands.map((band) => x.map((year) => byCell.get(`${band} ${year}`) ?? null));
  const say = (band, row) =>
    x.map((year, at) => `Ages ${band}, about ${year}: ${signed(z[row][at])}% a year`);
  const means = bands
    .map((band, row) => ({ band, own: z[row].filter((value) => value !== null) }))
    .filter(({ own }) => own.length === x.length)
    .map(({ band, own }) => ({ band, mean: sum(own) / own.length }))
    .sort((a, b) => b.mean - a.mean);
  const [best, worst] = [means[0], means.at(-1)];
  const isTelling = means.length > 1 && best.mean > 0;
  const every = Math.ceil(bands.length / 12);
  const ticks = bands.map((_, index) => index).filter((index) => index % every === 0);
  const layout = {
    xaxis: { ...yearAxis(x), range: [first - 0.5, last + 0.5] },
    yaxis: axis({
      ...titled("Age"),
      ...{ tickvals: ticks, ticktext: ticks.map((index) => bands[index]) },
      ...{ showgrid: false, zeroline: false, ticklabelstandoff: 6 },
    }),
    margin: { t: 46 },
  };
  return {
    title: "Improvement by age and year",
    finding: isTelling && `Death rates fell fastest at age${/\D/.test(best.band) ? "s" : ""} ${best.band}`,
    numbers:
      isTelling &&
      [
        [best, "Fastest fall"],
        [worst, worst.mean < 0 ? "Fastest rise" : "Slowest fall"],
      ].map(([{ band, mean }, what]) => [`${figure(Math.abs(mean))}% a year`, `${what}, at ${band}`]),
    about: "Yearly fall in the death rate, per cent, by age and year",
    panels: [{ height: 380, traces: [heat(x, z, bands.map(say))], layout }],
    notes: [
      "Each cell is the slope of the log rate over the five years about it.",
      "The pandemic years 2020 to 2022 are left out, or they would colour the years before them.",
      "A diagonal streak is a generation that fares better or worse than those beside it.",
      `Colours are capped at ±${STRIPE_CAP}%. Years with under 10 deaths leave a gap.`,
    ],
  };
}

function excessChart({ excess: rows }, choice) {
  if (!rows.length) return null;
  const percent = (row) => (100 * row.excess) / row.expected;
  const largest = rows.toSorted((a, b) => Math.abs(b.excess) - Math.abs(a.excess))[0];
  const compared = `${figure(Math.abs(percent(largest)), 0)}% ${largest.excess > 0 ? "more" : "fewer"}`;
  const drawn = rows.map((row) => ({
    ...row,
    ...{ name: String(row.year), value: row.excess, text: signed(row.excess, 0) },
    color: row.excess > 0 ? ORANGE : BLUE,
  }));
  return {
    title: "Excess deaths",
    finding: largest.is_clear
      ? `In ${largest.year}, ${compared} ${people(choice)} died than earlier trends would give`
      : `Deaths of ${people(choice)} were within the range that earlier trends would give`,
    numbers: [
      [signed(largest.excess, 0), `Excess deaths in ${largest.year}${intervalText(largest, 0)}`],
      [figure(largest.expected, 0), `Deaths expected in ${largest.year}`],
    ],
    about: `Deaths less those expected, ${agesText(choice.ages)}, with 95% intervals`,
    panels: [bars(drawn, null, "Excess deaths")],
    notes: [
      `${analysisText(choice)}.`,
      "Each age’s trend in the years of the baseline is carried on, and applied to the later years’ population.",
    ],
  };
}
