// The few figures that a population's report opens with. Each is reliable, and under no warning.

// Each gives a `title`, `values` with their units, and a `note` from the views of one chart, or nothing.
const SCHEME_HEADLINES = {
  members([{ rows }]) {
    const [lives, amount] = ["lives", "amount"].map((name) => sum(column(rows.in_force, name)));
    return {
      title: "In force",
      values: [[figure(lives, 0), "lives"]],
      note: amount > 0 && `With pensions of ${money(amount)} a year`,
    };
  },
  actual_expected([{ choice, rows }]) {
    const whole = wholeStudy(rows.actual_expected);
    return {
      title: `Actual over expected, ${yearsText(choice)}`,
      values: whole.map((row) => [percentText(row), `by ${row.weight}`]),
      note: `Of the table “${inWords(choice.against)}”. Credibility ${figure(whole[0]?.credibility, 0)}%`,
    };
  },
  liability([{ choice, rows }]) {
    const [total] = rows.liability;
    return {
      title: `Liability ${valuedWhen(choice)}`,
      values: [[money(total.value), interestText(choice)]],
      note: `Basis “${inWords(choice.analysis)}”${moneyInterval(total)}`,
    };
  },
};

const HEADLINES = {
  life_expectancy([{ choice, rows }], population) {
    const [first, last] = compared(soundRows(rows.life_expectancy, population), population);
    if (!last || population.has_one_band) return null;
    const change = last.life_expectancy - first?.life_expectancy;
    return {
      title: `Life expectancy ${spanText(choice)}, ${last.year}`,
      values: [[figure(last.life_expectancy), "years"]],
      note: first && `${upOrDown(change)} ${figure(Math.abs(change))} years since ${first.year}`,
    };
  },
  death_rate([{ choice, rows }], population) {
    const last = soundRows(rows.all_cause_rates, population).at(-1);
    const basis = population.has_one_band ? "Crude" : "Age-standardised";
    return (
      last && {
        title: `Death rate, ${last.year}`,
        values: [[rateText(last.rate_per_100k), "per 100,000"]],
        note: `${basis}, ${agesText(choice.ages)}`,
      }
    );
  },
  leading([{ choice, rows }], population) {
    const ranked = latestLeading(rows.leading, population);
    const [top, next] = [ranked[0], closeSecond(ranked)];
    const name = (row) => causeStyle(population, row.cause, choice.scheme).name;
    const level = next ? `, about level with ${causeText(name(next))}` : "";
    const lacking = covidCaution(population, choice) ? ", which does not name Covid-19" : "";
    return (
      top?.is_reliable && {
        title: `Leading cause, ${periodText(top)}`,
        values: [[name(top)]],
        note: `${figure(top.percent, 0)}% of deaths${level}, in ${listText(population, choice.scheme)}${lacking}`,
        isWords: true,
      }
    );
  },
  forecast(views) {
    const starts = views.map(({ rows }) => rows.forecast.find((row) => row.basis === "cohort"));
    if (!starts.every(Boolean)) return null;
    return {
      title: `Years to live ${spanText(views[0].choice)}, ${starts[0].year}`,
      values: bySex(views, column(starts, "life_expectancy"), "years"),
      note: "With future improvement",
    };
  },
  annuities(views) {
    const factors = views.map(({ rows }) => annuityAt(rows.annuities, 65, "cohort"));
    if (!factors.every(Boolean)) return null;
    return {
      title: `Annuity at 65, ${views[0].choice.year}`,
      values: bySex(views, factors),
      note: "Cost of 1 a year, at 3%",
    };
  },
};

const bySex = (views, values, unit) =>
  values.map((value, index) => [figure(value), views.length > 1 ? people(views[index].choice) : unit]);

function headline(name, population, sex, scheme) {
  const views = viewsFor(population.views[name], sex).filter(({ choice }) => !scheme || choice.scheme === scheme);
  const firsts = views.filter((view) => view === views.find((one) => one.choice.sex === view.choice.sex));
  if (!firsts.length || firsts.some((view) => view.undermined_by)) return null;
  const given = firsts.map((view) => ({ choice: view.choice, rows: tablesOf(view) }));
  const found = (SCHEME_HEADLINES[name] ?? HEADLINES[name])(given, population);
  return found && { ...found, isQualified: firsts.some((view) => view.qualified_by.length) };
}

const valuesText = ({ values }) => values.map((pair) => sentences(...pair)).join(", ");

function secondHeadline(name, population, sex, scheme) {
  const { second } = population;
  const [own, other] = [population, second].map((owner) => headline(name, owner, sex, scheme));
  if (!own || !other || whyUnlike(name, population)) return null;
  return `${second.title}: ${valuesText(other)}${other.title === own.title ? "" : ` (${other.title})`}`;
}

/** Which cause leads depends on the list, so both are ranked in the fittest that they share. */
function secondLeading(name, population, sex) {
  const [own, others] = [population, population.second].map((owner) =>
    viewsFor(owner.views[name], sex).map(({ choice }) => choice.scheme),
  );
  const scheme = own.find((candidate) => others.includes(candidate));
  if (!scheme) return others.length && `${population.second.title} has none of these lists of causes.`;
  const other = secondHeadline(name, population, sex, scheme);
  if (!other || scheme === own[0]) return other;
  const here = valuesText(headline(name, population, sex, scheme));
  return `In ${listText(population, scheme)}, which both have, it is ${here}. ${other}`;
}

function headlineElements(population, sex) {
  const isScheme = population.views.members.length > 0;
  return Object.keys(isScheme ? SCHEME_HEADLINES : HEADLINES).flatMap((name) => {
    const own = headline(name, population, sex);
    if (!own) return [];
    const other = population.second && (name === "leading" ? secondLeading : secondHeadline)(name, population, sex);
    return element(
      "div",
      { className: "headline" },
      element("h2", {}, own.title),
      ...own.values.map(([value, unit]) =>
        element("div", {}, element("b", { className: own.isWords ? "words" : "" }, value), " ", unit),
      ),
      own.note && element("p", {}, own.note),
      own.isQualified && element("p", { className: "second" }, "Read the warning at its chart."),
      other && element("p", { className: "second" }, other),
    );
  });
}
