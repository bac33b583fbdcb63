// What the sliders and their bars show, each with the query that gives it from the warehouse.

function whatIfResults(choice, factors, before, after, gains) {
  const moved = [...factors].filter(([, factor]) => factor !== 1);
  const shocks = (pairs) => `[${pairs.map(([cause, factor]) => `{cause: ${sqlValue(cause)}, factor: ${factor}}`).join(", ")}]`;
  const chosen = shocks(moved.length ? moved : [...factors].slice(0, 1));
  const [population, scheme, sex, analysis] = ["population", "scheme", "sex", "analysis"].map((key) => sqlValue(choice[key]));
  const lives = (columns, given, ages) =>
    `select ${columns}\nfrom what_if(${population}, ${given}, scheme := ${scheme})\n` +
    `where stratum = 'all' and sex = ${sex} and year = ${choice.last_year} and age_from in (${ages.join(", ")})`;
  const both = before.map(({ at_age, value }, at) => ({ at_age, before: value, after: after[at].value }));
  const lived = both.filter((row) => row.at_age !== undefined);
  const annuity = both.find((row) => row.at_age === undefined);
  const ages = column(lived, "at_age");
  const results = [
    {
      table: "sliders",
      rows: [...factors].map(([cause, factor]) => ({ cause, factor })),
      sql: `select unnest(${shocks([...factors])}, recursive := true)`,
    },
    {
      table: "what_if",
      rows: lived.map((row) => ({ age_from: row.at_age, life_expectancy_before: row.before, life_expectancy_after: row.after })),
      sql: `${lives("age_from, life_expectancy_before, life_expectancy_after", chosen, ages)}\norder by age_from`,
    },
    annuity && {
      table: "annuity",
      rows: [{ annuity_factor_before: annuity.before, annuity_factor: annuity.after }],
      sql:
        `select annuity_factor_before, annuity_factor\nfrom annuity(${population}, analysis := ${analysis}, shocks := ${chosen})\n` +
        `where stratum = 'all' and sex = ${sex}`,
    },
    {
      table: "a_fifth_fewer",
      rows: gains.map(({ cause, value }) => ({ cause, years_gained: value })),
      sql: `${gains
        .map(({ cause }) => lives(`${sqlValue(cause)} as cause, years_gained`, shocks([[cause, 0.8]]), ages.slice(0, 1)))
        .join("\nunion all\n")}\norder by years_gained desc`,
    },
  ];
  return results.filter(Boolean).map((result) => ({ ...result, choice }));
}
