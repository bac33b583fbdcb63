// A scheme's experience study: who is in it, and its deaths against those that a table expects.

const WEIGHTS = { amounts: BLUE, lives: ORANGE };
const SPLITS = { age: "By age", year: "By year", amount: "By size of pension", stratum: "By stratum" };
const OUTCOMES = {
  used: "used",
  repeated: "repeated",
  not_chosen: "not chosen",
  outside_study: "outside the study",
  faulty: "faulty",
};
const MOST_CATEGORIES = 40;
const TOP_PERCENT = 200;

/** 12,300, 1.23m or 1.23bn, in whatever currency the file has. */
function money(value) {
  const [unit, letters] = [[1e9, "bn"], [1e6, "m"]].find(([size]) => Math.abs(value) >= size) ?? [];
  return unit ? figure(value / unit, Math.abs(value) >= 100 * unit ? 1 : 2) + letters : figure(value, 0);
}

const percentText = (row) => `${figure(row.percent, 0)}%`;
const wholeStudy = (rows) => rows.filter((row) => row.split === "all");

function categoryAxis(labels) {
  const every = Math.ceil(labels.length / 7);
  const tickvals = labels.map((_, index) => index).filter((index) => index % every === 0);
  const ticktext = tickvals.map((index) => wrapped(labels[index], 10));
  return baseAxis({ tickvals, ticktext, range: [-0.6, labels.length - 0.4] });
}

function membersChart({ in_force, exposed: [exposed], member_counts }, choice) {
  const band = (row) => `${row.age_from}–${row.age_from + 4}`;
  const [lives, amount] = ["lives", "amount"].map((name) => sum(column(in_force, name)));
  const byAge = (name, heading, color, say) => ({
    heading,
    height: 220,
    traces: [
      {
        ...{ type: "bar", x: column(in_force, "age_from").map((age) => age + 2.5) },
        ...{ y: column(in_force, name), width: 4.4, marker: { color } },
        ...hover(in_force, (row) => `Ages ${band(row)}: ${say(row[name])}`),
      },
    ],
    layout: { xaxis: baseAxis({ ...titled("Age"), dtick: 10 }), yaxis: valueAxis({ tickformat: "~s" }) },
  });
  const rows = member_counts.map((row) => `${figure(row.rows, 0)} ${OUTCOMES[row.outcome]}`);
  return {
    title: "Who is in the study",
    finding: `${figure(lives, 0)} ${people(choice)} were in force when the study ended`,
    numbers: [
      [figure(exposed.deaths, 0), `Deaths, ${yearsText(choice)}`],
      [figure(exposed.exposure, 0), "Years of exposure"],
      amount > 0 && [money(amount), "Pensions in force, a year"],
    ],
    about: `Those in force on the day after the study. Of the file’s rows: ${rows.join(", ")}`,
    panels: in_force.length
      ? [
          byAge("lives", "Lives", WEIGHTS.lives, (value) => figure(value, 0)),
          amount > 0 && byAge("amount", "Yearly pensions", WEIGHTS.amounts, money),
        ]
      : [],
    notes: [
      "Exposure counts every day from entry to exit, both included, by age last birthday.",
      "One id is one life, and its amount is the sum of its pensions in force.",
    ],
  };
}

function ratioPanel(rows, split, top) {
  const labels = [...new Set(column(rows, "label"))];
  if (labels.length < 2 || (split === "stratum" && labels.length > MOST_CATEGORIES)) return null;
  const name = (label) => (split === "amount" ? `${money(Number(label))}+` : label.replace("-", "–"));
  const weights = Object.keys(WEIGHTS).filter((weight) => rows.some((row) => row.weight === weight));
  const traces = weights.map((weight, at) => {
    const own = rows.filter((row) => row.weight === weight);
    return {
      ...{ mode: "markers", name: `By ${weight}`, marker: { color: WEIGHTS[weight], size: 7 } },
      x: own.map((row) => labels.indexOf(row.label) + 0.24 * (at - (weights.length - 1) / 2)),
      y: column(own, "percent"),
      error_y: {
        ...{ color: WEIGHTS[weight], thickness: 1.2, width: 0 },
        array: own.map((row) => row.ci_upper - row.percent),
        arrayminus: own.map((row) => row.percent - row.ci_lower),
      },
      ...hover(own, (row) => `${name(row.label)}, by ${weight}: ${percentText(row)}${intervalText(row, 0)}`),
    };
  });
  const table = { type: "line", xref: "paper", x0: 0, x1: 1, y0: 100, y1: 100, layer: "below" };
  const layout = {
    ...LEGEND,
    xaxis: categoryAxis(labels.map(name)),
    yaxis: valueAxis({ ...titled("Per cent of the table"), range: [0, top] }),
    shapes: [{ ...table, line: { color: GREY, width: 1 } }],
  };
  return { heading: SPLITS[split], height: 250, traces, layout };
}

function actualExpectedChart({ actual_expected: rows }, choice) {
  const whole = wholeStudy(rows);
  if (!whole.length) return null;
  const [main] = whole;
  // The widest intervals, at ages with few lives, would flatten all the others.
  const top = Math.max(Math.min(most(column(rows, "ci_upper")), TOP_PERCENT), 1.5 * main.percent, 110);
  const panels = Object.keys(SPLITS).map((split) =>
    ratioPanel(rows.filter((row) => row.split === split), split, top),
  );
  return {
    title: "Actual over expected deaths",
    finding: `Deaths were ${whole.map((row) => `${percentText(row)} of the table by ${row.weight}`).join(", and ")}`,
    numbers: [
      ...whole.map((row) => [percentText(row), `By ${row.weight}${intervalText(row, 0)}`]),
      [`${figure(main.credibility, 0)}%`, `Credibility, by ${main.weight}`],
    ],
    about: `Deaths as a share of those that the table “${inWords(choice.against)}” expects, ${yearsText(choice)}, with 95% intervals`,
    caution:
      main.credibility < 50 &&
      `There are too few deaths to rely on this ratio alone. Weighed against the table by its credibility, it is ${figure(main.credible_percent, 0)}% by ${main.weight}.`,
    panels,
    notes: [
      "By amounts, each life counts by its pension, as it does in the liability. All amounts must be in one date’s money.",
      "Credibility is full when the ratio is within 5% nine times in ten, which by lives takes 1,082 deaths.",
      `The axis stops at ${figure(top, 0)}%. The data has every value.`,
    ],
  };
}
