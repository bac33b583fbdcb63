// Choose a population, a second to set beside it, a sex and an area. They are read from the address.

const POPULATIONS = [...document.querySelectorAll("article")].map((article) => ({
  ...JSON.parse(article.dataset.about),
  article,
  packed: article.querySelector("script"),
}));
const TITLE = document.title;
const state = { population: null, second: null, sex: "all", area: null, turn: 0 };

const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matches() {
  const words = searchable(byId("search").value).split(/\s+/);
  return POPULATIONS.filter((population) => {
    population.words ??= searchable(`${population.title} ${population.name}`);
    return words.every((word) => population.words.includes(word));
  });
}

function optionsFor(populations, chosen, prefix = "") {
  const titles = new Map();
  for (const { title } of POPULATIONS) titles.set(title, titles.has(title));
  return populations.map((population) => {
    const { title, name, synthetic } = population;
    const text = title + (titles.get(title) ? ` (${name})` : "") + (synthetic ? " [synthetic]" : "");
    const option = new Option(prefix + text, name, false, population === chosen);
    return Object.assign(option, { population });
  });
}

function listPopulations() {
  const found = optionsFor(matches(), state.population);
  byId("population").replaceChildren(...(found.length ? found : [new Option("No population matches")]));
  byId("population").disabled = !found.length;
  byId("population").hidden = POPULATIONS.length === 1;
  const others = POPULATIONS.filter((one) => one.packed && one !== state.population);
  const options = optionsFor(others, state.second, "Beside ");
  byId("second").replaceChildren(new Option("Compare with…", ""), ...options);
  byId("second").hidden = !others.length;
}

const sexesOf = ({ sexes }) => (sexes.length > 1 ? [...new Set(["all", ...sexes])] : sexes);
const sexFor = (population, wanted) => sexesOf(population).find((sex) => sex === wanted) ?? sexesOf(population)[0];

function showSexes() {
  const offered = sexesOf(state.population);
  const hadFocus = byId("sexes").contains(document.activeElement);
  const buttons = offered.map((sex) =>
    element("button", { ariaPressed: String(sex === state.sex), onclick: () => choose({ sex }) }, SEXES[sex]),
  );
  byId("sexes").replaceChildren(...buttons);
  byId("sexes").hidden = offered.length === 1 || !state.population.packed;
  if (hadFocus) buttons[offered.indexOf(state.sex)].focus({ preventScroll: true });
}

/** Sets `state`, and says what the address asks for that the report does not have. */
function readAddress() {
  const named = (key) => POPULATIONS.find((population) => population.name === recalled(key));
  state.population = named("population") ?? POPULATIONS.find((population) => population.packed);
  state.second = named("beside") === state.population ? null : named("beside");
  state.sex = sexFor(state.population, recalled("sex"));
  state.area = recalled("area");
  const unknown = (key) => recalled(key) && !named(key) && `This report has no population “${recalled(key)}”`;
  return sentences(
    unknown("population") && `${unknown("population")}, so it shows ${state.population.title}.`,
    unknown("beside") && `${unknown("beside")} to compare with.`,
  );
}

/** Gives a function that brings the figure now at the top of the screen back to where it is. */
function holdPlace() {
  const top = (figure) => figure.getBoundingClientRect().top;
  const figures = [...document.querySelectorAll("figure")].filter((figure) => !figure.closest("details:not([open])"));
  const held = figures.findLast((figure) => top(figure) < innerHeight / 2);
  const before = held && top(held);
  return () => held && byId(held.id) && scrollBy(0, top(byId(held.id)) - before);
}

function showPopulation(population) {
  const { article } = state.population;
  for (const other of POPULATIONS) other.article.hidden = other !== state.population;
  for (const fold of article.querySelectorAll("details")) keptFold(fold.dataset.fold, fold);
  article.querySelector("dl").hidden = byId("uncharted").hidden = Boolean(population);
  forget(byId("charts"));
  const profile = population && state.area !== null && profileElement(population, state.sex, state.area);
  if (!profile) state.area = null;
  // The answers and headlines are of the whole population, and would be taken for an area's.
  const ofWhole = (make) => (population && !profile ? make(population, state.sex) : []);
  article.querySelector(".answers").replaceChildren(...ofWhole(answerElements));
  article.querySelector(".headlines").replaceChildren(...ofWhole(headlineElements));
  byId("charts").replaceChildren(...(profile ? [profile] : ofWhole(partElements)));

  const sex = population && population.sexes.some((own) => own !== "all") && SEXES[state.sex];
  const chosen = [sex, population?.second && `beside ${population.second.title}`].filter(Boolean);
  article.querySelector(".kicker").textContent = ["Mortality report", ...chosen].join(" · ");
  document.title = [profile?.firstChild?.textContent, state.population.title, ...chosen, TITLE].filter(Boolean).join(" · ");
}

async function show() {
  const unknown = readAddress();
  listPopulations();
  showSexes();
  const turn = ++state.turn;
  byId("charts").ariaBusy = "true";
  const [population, second] = await unpackOnly([state.population, state.second]);
  if (turn !== state.turn) return;

  const returnToPlace = holdPlace();
  showPopulation(population && { ...population, second });
  const lacksArea = recalled("area") !== null && state.area === null;
  byId("unknown").textContent = sentences(unknown, lacksArea && `There is no profile of “${recalled("area")}” here.`);
  byId("unknown").hidden = !byId("unknown").textContent;
  returnToPlace();
  drawWaiting();
}

function choose(changes) {
  remember({ population: state.population.name, sex: state.sex, ...changes });
  show();
}

/** Another population has other causes and views, so only the sex and the comparison go on. */
function choosePopulation(population, run) {
  const beside = state.second && state.second !== population ? state.second.name : null;
  const choices = { population: population.name, sex: sexFor(population, state.sex), beside };
  remember(choices, { run, from: new URLSearchParams() });
  show();
}

function search() {
  const found = matches();
  if (found.length && !found.includes(state.population)) choosePopulation(found[0], "search");
  else listPopulations();
}

async function followAddress() {
  const before = { ...state };
  byId("search").value = "";
  await show();
  const isSame = before.population === state.population;
  if (isSame && before.area === state.area && byId("unknown").hidden) return;
  // Reading goes on at the profile, or at the areas that it was opened from.
  const areas = isSame && before.area !== null && state.area === null && byId("area_rates");
  const heading = (areas ? areas.parentElement : byId("profile"))?.firstChild;
  if (areas) heading.scrollIntoView();
  else scrollTo(0, 0);
  heading?.focus({ preventScroll: true });
}

byId("population").onchange = ({ target }) => choosePopulation(target.selectedOptions[0].population);
byId("second").onchange = ({ target }) => choose({ beside: target.value || null });
byId("search").oninput = search;
byId("choices").hidden = false;
addEventListener("hashchange", followAddress);
show();
