// What happened: life expectancy and death rates.

/** One line over the years, with the second population's if there is one. */
function series(query, value, text, tables, population, second, layout) {
  const say = (owner) => (row) => `${second ? `${owner.title}, ` : ""}${row.year}: ${text(row)}`;
  const traces = line(tables[query], value, BLUE, say(population));
  const other = soundRows(second?.tables[query] ?? [], second ?? population);
  const end = (rows) => rows.at(-1)[value];
  const ends = other.length && namedEnds(population, end(tables[query]), second, end(other));
  const years = column(tables[query], "year");
  const shapes = shaded(population.suspect_years.filter((year) => years.includes(year)));
  return overYears([...layout.under, ...line(other, value, ORANGE, say(second)), ...traces], {
    ...layout.options,
    ends,
    shapes,
  });
}

function unsoundCaution(rows, population) {
  const isSuspect = rows.some((row) => population.suspect_years.includes(row.year));
  return sentences(
    isSuspect && "The shaded years are under a warning, and are not quoted.",
    rows.some((row) => row.is_reliable === false) &&
      "Some years have too few people or deaths to be reliable, and are not quoted.",
  );
}

const quotedRows = (sound, base) => [...new Set([sound[0], base, sound.at(-1)])].filter(Boolean);

function lifeExpectancyChart(tables, choice, population, second) {
  const rows = tables.life_expectancy;
  if (!rows.length) return null;
  const text = (row) => `${figure(row.life_expectancy, 2)}${intervalText(row, 2)}`;
  const sound = population.has_one_band ? [] : soundRows(rows, population);
  const [first, last] = compared(sound, population);
  const title = `Life expectancy ${spanText(choice)}`;
  const change = last?.life_expectancy - first?.life_expectancy;
  const layout = { under: band(rows, BLUE), options: { unit: "Years" } };
  return {
    title,
    finding: last && choice.has_clear_change
      ? `${title} ${change > 0 ? "rose" : "fell"} by ${figure(Math.abs(change))} years from ${first.year} to ${last.year}`
      : last && `${title} was ${figure(last.life_expectancy)} years in ${last.year}`,
    numbers: quotedRows(sound, first).map((row) => [figure(row.life_expectancy), `Years, in ${row.year}`]),
    about: "Years, with the 95% interval",
    panels: [series("life_expectancy", "life_expectancy", text, tables, population, second, layout)],
    caution: unsoundCaution(rows, population),
    notes: [
      "A period life expectancy is how long people would live if one year’s death rates never changed.",
      choice.up_to_age !== null && `Years lived after age ${choice.up_to_age} are not counted.`,
      choice.up_to_age === null && `The last age band is ${choice.last_band}+.`,
    ],
  };
}

function deathRateChart(tables, choice, population, second) {
  const rows = tables.all_cause_rates;
  if (!rows.length) return null;
  const sound = soundRows(rows, population);
  const [first, last] = compared(sound, population);
  const change = 100 * (last?.rate_per_100k / first?.rate_per_100k - 1);
  const yaxis = valueAxis({ ...titled("Deaths per 100,000"), rangemode: "tozero" });
  const text = (row) => rateText(row.rate_per_100k);
  const layout = { under: [], options: { yaxis, height: 250 } };
  return {
    title: "Death rate from all causes",
    finding: last && choice.has_clear_change
      ? `The death rate ${change > 0 ? "rose" : "fell"} by ${figure(Math.abs(change), 0)}% from ${first.year} to ${last.year}`
      : last && `The death rate was ${text(last)} per 100,000 in ${last.year}`,
    numbers: quotedRows(sound, first).map((row) => [text(row), `Per 100,000, in ${row.year}`]),
    about: `${population.has_one_band ? "Crude" : "Age-standardised"}, ${agesText(choice.ages)}`,
    panels: [series("all_cause_rates", "rate_per_100k", text, tables, population, second, layout)],
    caution: unsoundCaution(rows, population),
    notes: [
      "A standardised rate weights each age’s rate alike in every year, so that ageing does not move it.",
      standardNote(population),
    ],
  };
}

/** The leading causes of the last period that no warning undermines. */
function latestLeading(rows, population) {
  const sound = soundRows(rows.filter((row) => row.rank === 1), population, true);
  const year = sound.at(-1)?.year;
  return rows.filter((row) => row.year === year);
}

/** The second cause, if chance could have put it first. */
const closeSecond = ([top, next]) => (top?.is_close ? next : null);

function leadingChart({ leading }, choice, population) {
  const rows = latestLeading(leading, population).map((row) => ({
    ...row,
    ...causeStyle(population, row.cause, choice.scheme),
    ...{ value: row.deaths, text: figure(row.deaths, 0) },
  }));
  if (!rows.length) return null;
  const [top, next] = [rows[0], closeSecond(rows)];
  return {
    title: "Leading causes of death",
    finding: next
      ? `${causeText(top.name)} and ${causeText(next.name)} were about level as leading causes in ${periodText(top)}`
      : `The leading cause of death in ${periodText(top)} was ${causeText(top.name)}`,
    numbers: rows.slice(0, 3).map((row) => [`${figure(row.percent, 0)}%`, `Of deaths: ${row.name}`]),
    about: `Deaths, ${agesText(choice.ages)}, from the causes in ${listText(population, choice.scheme)}`,
    panels: [bars(rows, null, "Deaths")],
    notes: ["Causes are ranked by their deaths, so the order depends on the list. Groups of the remaining causes are not ranked."],
  };
}

/** The causes that rose and fell most, per 100,000, in the sound years since the last recoding. */
function movers(groups, population, since) {
  const moves = groups.flatMap(({ cause, name, rows }) => {
    const sound = soundRows(rows, population, true).filter((row) => row.year >= since);
    const [first, last] = compared(sound, population);
    if (!cause || cause === "all" || !first) return [];
    return { name, first, last, change: last.rate_per_100k - first.rate_per_100k };
  });
  moves.sort((a, b) => a.change - b.change);
  return [moves[0]?.change < 0 && moves[0], moves.at(-1)?.change > 0 && moves.at(-1)].filter(Boolean);
}

function ratesChart({ rates }, choice, population) {
  const groups = byCause(rates, population, choice.scheme);
  if (!hasCauses(groups)) return null;
  const years = column(rates, "year");
  if (new Set(years).size < 2) return null;
  const recoded = codingYears(population, least(years), most(years));
  const say = (row) => `${row.year}: ${rateText(row.rate_per_100k)}`;
  const moves = population.is_sparse ? [] : movers(groups, population, recoded.at(-1) ?? 0);
  const said = moves.map(({ name, change }) => `${change < 0 ? "fell" : "rose"} most for ${causeText(name)}`);
  return {
    title: "Death rates by cause",
    finding: moves.length && `From ${moves[0].first.year} to ${moves[0].last.year}, death rates ${said.join(" and ")}`,
    numbers: moves.map(({ name, change }) => [signed(change, Math.abs(change) < 10 ? 1 : 0), `${name}, per 100,000`]),
    about: `Age-standardised deaths per 100,000, ${agesText(choice.ages)}, with the figure for ${most(years)}`,
    panels: multiples(groups, ({ rows, color }, ticks) => ({
      aside: soundRows(rows.slice(-1), population, true).length && rateText(rows.at(-1).rate_per_100k),
      traces: line(rows, "rate_per_100k", color, say),
      layout: {
        xaxis: yearAxis(years, ticks),
        yaxis: valueAxis({
          nticks: 4,
          range: [0, 1.08 * most(column(rows, "rate_per_100k")) || 1],
        }),
        shapes: [
          ...recoded.map((year) => upright(year - 0.5)),
          ...shaded(population.suspect_cause_years),
        ],
      },
    })),
    notes: [
      "Each panel has its own scale.",
      recoded.length &&
        `Dotted lines mark changes of coding (${recoded.join(", ")}): a step there is not a trend.`,
      restNote(groups),
      standardNote(population),
    ],
  };
}
