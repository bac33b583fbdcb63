// The names, groups, addresses and outlines of areas. An area is a stratum, or a whole population.

const AREAS = JSON.parse(byId("areas").textContent);
const LABELS = new Map(AREAS.labels.map(([population, pairs]) => [population, new Map(pairs)]));
const SHADES = ["#E1EAF4", "#B5CDE6", "#7FAAD1", "#3F7CB4", "#17466F"];
const NO_FIGURE = "#D9D4CB";

const stratumName = (population, stratum) => LABELS.get(population)?.get(stratum) ?? stratum;
const populationTitle = (name) => POPULATIONS.find((population) => population.name === name).title;
const areaName = (choice, area) =>
  choice.is_whole ? populationTitle(area) : stratumName(choice.population, area);

function profileAddress(choice, area) {
  return addressOf({ population: choice.is_whole ? area : choice.population, sex: state.sex, area });
}

function areaLink(choice, area) {
  return element("a", { href: profileAddress(choice, area) }, areaName(choice, area));
}

/** The outline of each area. A group that has none of its own is drawn as its members. */
function outlines({ population, peers, is_whole }) {
  const find = (name) => AREAS.maps.find((map) => map.peers === name && map.is_whole === is_whole);
  if (find(peers)) return find(peers);
  const grouping = !is_whole && AREAS.groupings.find(({ name }) => name === population);
  const parent = grouping && find(grouping.parent);
  if (!parent) return null;
  const [groups, paths] = [new Map(grouping.groups), new Map()];
  for (const [member, path] of parent.paths) {
    const group = groups.get(member);
    if (group) paths.set(group, (paths.get(group) ?? "") + path);
  }
  return { size: parent.size, paths: [...paths] };
}

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function swatch(colour, text) {
  const box = element("i", { className: "painted" });
  box.style.background = colour;
  return element("span", {}, box, text);
}

/** Each area in `colour(area)`. The table of areas has the same links, for the keyboard. */
function mapElement(choice, colour, say, label) {
  const map = outlines(choice);
  if (!map) return null;
  const [width, height] = map.size;
  const svg = svgElement("svg", {
    ...{ class: "map", role: "img", "aria-label": label, viewBox: `-4 -4 ${width + 8} ${height + 8}` },
    ...{ "fill-rule": "evenodd", stroke: "#fff", "stroke-width": map.paths.length > 1000 ? 0.4 : 1.2 },
  });
  for (const [area, d] of map.paths) {
    svg.append(Object.assign(svgElement("path", { d, fill: colour(area) }), { area }));
  }
  svg.onpointerover = ({ target }) => {
    if (target.area !== undefined) target.replaceChildren(svgElement("title", {}, say(target.area)));
  };
  svg.onclick = ({ target }) => {
    if (target.area !== undefined) location.hash = profileAddress(choice, target.area);
  };
  return svg;
}

/** A map of `rows`, darkest where mortality is highest, in classes of equally many areas. */
function mapPanel(rows, choice, text, say, isHighGood = false) {
  const sound = rows.filter((row) => row.is_reliable).sort((a, b) => a.value - b.value);
  const count = Math.min(SHADES.length, sound.length);
  const classes = Array.from({ length: count }, (_, at) => {
    const members = sound.slice(...[at, at + 1].map((end) => Math.round((end * sound.length) / count)));
    const depth = count > 1 ? Math.round((at * (SHADES.length - 1)) / (count - 1)) : 2;
    return { members, colour: SHADES.at(isHighGood ? -1 - depth : depth) };
  });
  const colours = new Map(classes.flatMap(({ members, colour }) => members.map((row) => [row.area, colour])));
  const byArea = new Map(rows.map((row) => [row.area, row]));
  const said = (area) => (byArea.has(area) ? say(byArea.get(area)) : `${areaName(choice, area)}: no figure`);
  const map = mapElement(choice, (area) => colours.get(area) ?? NO_FIGURE, said, "Map of the areas");
  if (!map) return null;
  const keys = classes.map(({ members, colour }) => {
    const ends = new Set([members[0], members.at(-1)].map((row) => text(row.value)));
    return swatch(colour, [...ends].join(" to "));
  });
  if ([...map.children].some(({ area }) => !colours.has(area))) {
    keys.push(swatch(NO_FIGURE, "No reliable figure"));
  }
  return { content: element("div", {}, element("div", { className: "key" }, ...keys), map) };
}

/** Links between a population and its groupings. */
function groupingLinks({ name }, sex) {
  const own = AREAS.groupings.find((grouping) => grouping.name === name);
  const link = (population, text) => element("a", { href: addressOf({ population, sex }) }, text);
  if (own) return element("p", { className: "links" }, "Summed from ", link(own.parent, populationTitle(own.parent)));
  const links = AREAS.groupings
    .filter(({ parent }) => parent === name)
    .flatMap((grouping) => [" · ", link(grouping.name, grouping.name.slice(name.length + 1))]);
  return links.length ? element("p", { className: "links" }, "Also ", ...links.slice(1)) : null;
}
