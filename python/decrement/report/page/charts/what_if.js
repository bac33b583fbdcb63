// Sliders that change causes' death rates. A test holds them equal to `what_if` and `annuity`.

const INTEREST = 0.03;

/** Each age's rate from all causes, after each cause's is multiplied by its factor. */
function shockedRates(rows, key, factors) {
  const ages = new Map();
  for (const row of rows) {
    if (!ages.has(row[key])) ages.set(row[key], { ...row, rate: 0 });
    ages.get(row[key]).rate += row.rate * (factors.get(row.cause) ?? 1);
  }
  return [...ages.values()];
}

/** Chiang's formula takes a band's hazard up to 1, and what is left acts as a constant force. */
function lifeExpectancy(bands, method) {
  const years = bands.reduceRight((later, { age_from, age_to, rate }) => {
    if (age_to === null) return 1 / rate;
    const width = age_to - age_from + 1;
    const capped = method === "chiang" ? Math.min(width * rate, 1) : 0;
    const chiang = capped / (1 + (age_to === 0 ? 0.9 : 0.5) * capped);
    const surviving = (1 - chiang) * Math.exp(capped - width * rate);
    return (rate > 0 ? (1 - surviving) / rate : width) + surviving * later;
  }, 0);
  return Number.isFinite(years) ? years : null;
}

const annuityDue = (ages) =>
  ages.reduceRight((later, { rate }) => 1 + (Math.exp(-rate) * later) / (1 + INTEREST), 0);

function outcomes({ cause_rates, cohort_rates }, choice, factors) {
  const bands = shockedRates(cause_rates, "age_from", factors);
  const starts = [...new Set([bands[0].age_from, 65])];
  const lives = starts
    .filter((age) => bands.some((band) => band.age_from === age))
    .map((at_age) => ({
      at_age,
      name: `Years of life expectancy ${spanText({ ...choice, at_age })}`,
      value: lifeExpectancy(bands.filter((band) => band.age_from >= at_age), choice.life_table),
    }));
  const path = shockedRates(cohort_rates, "age", factors);
  return path.length ? [...lives, { name: "Cost of 1 a year from 65", value: annuityDue(path) }] : lives;
}

function slider({ cause, name }, factors, update) {
  const key = `change.${cause}`;
  const range = { type: "range", min: -100, max: 100, step: 5, value: recalled(key) ?? 0, ariaLabel: name };
  const [input, output] = [element("input", { ...range, key }), element("output")];
  const read = () => {
    output.textContent = input.ariaValueText = `${signed(input.valueAsNumber, 0)}%`;
    factors.set(cause, (100 + input.valueAsNumber) / 100);
  };
  read();
  input.oninput = () => {
    read();
    update();
  };
  input.onchange = () => remember({ [key]: input.valueAsNumber || null }, { run: key });
  return element("label", {}, element("span", {}, name), output, input);
}

function resetButton(inputs) {
  const onclick = () => {
    for (const input of inputs) Object.assign(input, { value: 0 }).dispatchEvent(new Event("input", { bubbles: true }));
    remember(Object.fromEntries(inputs.map(({ key }) => [key, null])));
  };
  return element("button", { className: "link", onclick }, "Set all back to 0");
}

function whatIfChart(tables, choice, population) {
  if (!tables.cause_rates.length || population.has_one_band) return null;
  const groups = byCause(tables.cause_rates, population, choice.scheme).filter((one) => one.cause);
  const factors = new Map();
  const before = outcomes(tables, choice, factors);
  const numbers = element("div", { className: "numbers", ariaLive: "polite" });
  const update = () => {
    const after = outcomes(tables, choice, factors).map(({ name, value }, index) => {
      const gain = value === null ? 0 : value - before[index].value;
      const change = gain ? ` (${signed(gain, 2)})` : "";
      const made = numberElement([figure(value, 2), name + change]);
      return Object.assign(made, { value });
    });
    numbers.replaceChildren(...after);
  };
  const sliders = groups.map((group) => slider(group, factors, update));
  update();
  const gains = groups
    .map((group) => {
      const [life] = outcomes(tables, choice, new Map([[group.cause, 0.8]]));
      const value = life.value - before[0].value;
      return { ...group, value, text: signed(value, 2) };
    })
    .sort((a, b) => b.value - a.value);
  const drawn = gains.slice(0, 8);
  const top = gains.find((group) => !population.residual_causes.includes(group.cause)) ?? gains[0];
  return {
    title: "What a change in one cause would do",
    finding: `A fifth fewer deaths from ${top.cause === "all" ? "all causes" : causeText(top.name)} would add ${figure(top.value, 2)} years of life for ${people(choice)}`,
    about: `Move a slider to change a cause’s death rates at every age. Life expectancy is that of ${choice.last_year}`,
    controls: [
      numbers,
      element("div", { className: "sliders" }, ...sliders),
      resetButton(column(sliders, "lastChild")),
    ],
    results: () => whatIfResults(choice, factors, before, outcomes(tables, choice, factors), drawn),
    panels: [
      bars(drawn, `${before[0].name} gained if one cause fell by a fifth`, "Years"),
    ],
    notes: [
      "Causes are taken as independent: those spared one die of the others at the usual rates.",
      tables.cohort_rates.length &&
        `The annuity is 1 a year in advance from ${choice.year}, at 3%, on the forecast “${inWords(choice.analysis)}” with the same changes in every year.`,
      "The SQL gives the same figures, and can take changes by age and year.",
    ],
  };
}
