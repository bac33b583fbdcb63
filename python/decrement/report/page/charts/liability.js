// A basis's liability: its cash flows, the levels that it rests on, and its stresses and scenarios.

const STRESSES = new Map([
  ["fall_20", "All rates a fifth lower"],
  ["run_off", "1 in 200, over the whole run-off"],
  ["one_year", "1 in 200, in one year"],
]);

const moneyInterval = ({ ci_lower, ci_upper }) =>
  ci_lower === null ? "" : ` (${money(ci_lower)} to ${money(ci_upper)})`;
const valuedWhen = ({ year, year_elapsed }) => (year_elapsed ? `during ${year}` : `at the start of ${year}`);
const interestText = ({ interest, has_curve }) => (has_curve ? "on a yield curve" : `at ${interest}%`);
const changeBar = (name, percent) => ({
  ...{ name, value: percent, text: `${signed(percent)}%` },
  color: percent > 0 ? ORANGE : BLUE,
});

function liabilityChart({ liability: [total], cash_flows }, choice) {
  const rows = cash_flows.filter((row) => row.payments > most(column(cash_flows, "payments")) / 1000);
  const trace = (name, label, color) => ({
    ...{ type: "bar", name: label, x: column(rows, "year"), y: column(rows, name), marker: { color } },
    ...hover(rows, (row) => `${row.year}: ${money(row.payments)}, worth ${money(row.present_value)}`),
  });
  const traces = [trace("payments", "Payments", "#B9CFE2"), trace("present_value", "Present value", BLUE)];
  const level = choice.percent ? `${choice.percent}% of` : "a level fitted to";
  return {
    title: "The liability and its cash flows",
    finding: `The pensions in payment are worth ${money(total.value)}`,
    numbers: [
      [money(total.value), `Liability ${interestText(choice)}${moneyInterval(total)}`],
      [figure(total.duration), "Duration, in years"],
    ],
    about: `Expected payments each year, valued ${valuedWhen(choice)} on ${level} the table “${inWords(choice.base_table)}”`,
    panels: [overYears(traces, { ...LEGEND, barmode: "overlay", yaxis: valueAxis({ tickformat: "~s" }) })],
    notes: [
      `${analysisText(choice)}. Everyone in force is valued as a pension in payment.`,
      `Pensions rise by ${choice.increase}% a year, and ${choice.spouse_share}% of each goes on to a spouse.`,
      total.ci_lower !== null && "The interval is for the error in the fitted level alone.",
    ],
  };
}

function ratingFactorsChart({ rating_factors: rows }, choice) {
  const whole = rows.find((row) => row.factor === "all");
  if (!whole) return null;
  const panels = [...new Set(column(rows, "factor"))].map((factor) => {
    const own = rows.filter((row) => row.factor === factor);
    const isAmount = factor === "amount_band";
    const drawn = own.map((row) => ({
      ...{ ...row, value: row.percent, text: percentText(row), color: BLUE },
      name: isAmount ? `${money(Number(row.level))}+` : row.level,
    }));
    const heading = isAmount ? SPLITS.amount : `By ${inWords(factor)}`;
    return factor !== "all" && own.length <= MOST_CATEGORIES && bars(drawn, heading, "Per cent of the table");
  });
  return {
    title: "The fitted level",
    finding: `The whole book is valued at ${percentText(whole)} of the table`,
    numbers: [
      [percentText(whole), `Level by amounts${intervalText(whole, 0)}`],
      [`${whole.own_weight}%`, "Weight of the book’s own deaths"],
    ],
    about: `Mortality as a share of the table “${inWords(choice.base_table)}”, for each factor with the others held at the book’s mix`,
    panels,
    notes: [`${analysisText(choice)}. A Poisson model of both sexes, which leans on the table where deaths are few.`],
  };
}

function stressesChart({ stresses }, choice) {
  const rows = stresses.toReversed().map((row) => ({ ...row, name: STRESSES.get(row.scenario) ?? inWords(row.scenario) }));
  const [worst] = rows;
  if (!worst) return null;
  return {
    title: "Stresses and scenarios",
    finding: `The worst of these adds ${figure(worst.percent)}% to the liability`,
    numbers: rows.slice(0, 3).map((row) => [money(row.value), row.name]),
    about: "Change in the liability, per cent",
    panels: [bars(rows.map((row) => changeBar(row.name, row.percent)), null, "Per cent")],
    notes: [
      `${analysisText(choice)}.`,
      "A 1 in 200 stress is the 99.5% quantile of the errors in the forecast of improvement, and of no other risk.",
    ],
  };
}

function scenarioAnnuitiesChart({ scenario_annuities: rows }, choice) {
  const [largest] = rows.toSorted((a, b) => Math.abs(b.percent) - Math.abs(a.percent));
  if (!largest) return null;
  const gains = rows.map((row) => ({ ...changeBar(inWords(row.scenario), row.years_gained), text: signed(row.years_gained, 2) }));
  return {
    title: "Named scenarios",
    finding: `“${inWords(largest.scenario)}” changes the cost of an annuity at ${choice.age} by ${signed(largest.percent)}%`,
    about: `For a life aged ${choice.age} in ${choice.year}, with future improvement`,
    panels: [
      bars(rows.map((row) => changeBar(inWords(row.scenario), row.percent)), "Annuity at 3%", "Per cent"),
      bars(gains, "Years to live", "Years"),
    ],
    notes: [`${analysisText(choice)}. Each scenario is a list of changes to the forecast’s death rates.`],
  };
}
