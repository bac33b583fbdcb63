// Choose a population, a second to set beside it, a sex and an area. The address keeps the choice.

const POPULATIONS = [...document.querySelectorAll("article")].map((article) => ({
  ...JSON.parse(article.dataset.about),
  article,
  packed: article.querySelector("script"),
}));
const state = { population: null, second: null, sex: "all", area: null, turn: 0 };

async function unpack(population) {
  if (!population?.packed) return null;
  const text = atob(population.packed.textContent);
  const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return { ...population, ...(await new Response(stream).json()) };
}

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

function showSexes() {
  const { sexes } = state.population;
  const offered = sexes.length > 1 ? [...new Set(["all", ...sexes])] : sexes;
  if (!offered.includes(state.sex)) state.sex = offered[0];
  const buttons = offered.map((sex) => {
    const onclick = async () => {
      await choose({ sex });
      byId("sexes").querySelector("[aria-pressed=true]").focus({ preventScroll: true });
    };
    return element("button", { ariaPressed: String(sex === state.sex), onclick }, SEXES[sex]);
  });
  byId("sexes").replaceChildren(...buttons);
  byId("sexes").hidden = offered.length === 1 || !state.population.packed;
}

async function show() {
  if (state.second === state.population) state.second = null;
  listPopulations();
  showSexes();
  const turn = ++state.turn;
  byId("charts").ariaBusy = "true";
  const [population, second] = await Promise.all([state.population, state.second].map(unpack));
  if (turn !== state.turn) return;

  const { article } = state.population;
  for (const one of POPULATIONS) one.article.hidden = one !== state.population;
  article.querySelector("dl").hidden = byId("uncharted").hidden = Boolean(population);
  forget(byId("charts"));
  byId("charts").replaceChildren();
  if (population) {
    population.second = second;
    const profile = state.area !== null && profileElement(population, state.sex, state.area);
    if (!profile) state.area = null;
    // The headlines are of the whole population, and would be taken for the area's.
    article.querySelector(".headlines").replaceChildren(...(profile ? [] : headlineElements(population, state.sex)));
    article.querySelector(".answers").replaceChildren(...(profile ? [] : answerElements(population, state.sex)));
    byId("charts").append(...(profile ? [profile] : partElements(population, state.sex)));
  }
  drawWaiting();
}

async function choose(change) {
  Object.assign(state, change.population && { area: null }, change);
  await show();
  const address = { population: state.population.name, sex: state.sex };
  if (state.second) address.beside = state.second.name;
  if (state.area !== null) address.area = state.area;
  history.replaceState(null, "", addressOf(address));
}

function search() {
  const found = matches();
  if (found.length && !found.includes(state.population)) choose({ population: found[0] });
  else listPopulations();
}

async function followAddress() {
  const before = { ...state };
  const asked = new URLSearchParams(location.hash.slice(1));
  const named = (key) => POPULATIONS.find((population) => population.name === asked.get(key));
  state.population = named("population") ?? POPULATIONS.find((population) => population.packed);
  state.second = named("beside");
  state.sex = asked.get("sex") ?? "all";
  state.area = asked.get("area");
  byId("search").value = "";
  await show();
  // Reading goes on at the profile, or at the areas that it was opened from.
  const areas = before.area !== null && before.population === state.population && byId("area_rates");
  const heading = (byId("profile") ?? (areas && areas.parentElement))?.firstChild;
  if (before.population && (!areas || state.area !== null)) scrollTo(0, 0);
  else if (heading && areas) heading.scrollIntoView();
  if (before.population && heading) heading.focus({ preventScroll: true });
}

for (const key of ["population", "second"]) {
  byId(key).onchange = ({ target }) => choose({ [key]: target.selectedOptions[0].population });
}
byId("search").oninput = search;
byId("choices").hidden = false;
addEventListener("hashchange", followAddress);
followAddress();
