// Draw a plot of many areas. Plotly takes seconds to load, and to make an element for each of
// thousands of points. Here all that look alike are one path.

const CROWD_MARGIN = { left: 62, right: 16, top: 8, bottom: 44 };
// How near to a point the pointer must be, in pixels.
const REACH = 12;

/** Round numbers from `low` to `high`, at most about `count` of them. */
function ticksOf(low, high, count, isLog) {
  const from = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
  if (isLog && high > 5 * low) {
    const powers = from(Math.floor(Math.log10(low)), Math.floor(Math.log10(high)));
    const ticks = (steps) => powers.flatMap((power) => steps.map((step) => step * 10 ** power)).filter((tick) => low <= tick && tick <= high);
    return [[1, 2, 5], [1, 3]].map(ticks).find((found) => found.length <= count) ?? ticks([1]);
  }
  const rough = (high - low) / count;
  const step = [1, 2, 5, 10].map((first) => first * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  return from(Math.ceil(low / step), Math.floor(high / step)).map((at) => at * step);
}

/** Where an axis that runs from pixel `start` to pixel `end` puts a value, and its ticks. */
function scaleOf({ type, range }, values, start, end, gap) {
  const isLog = type === "log";
  const [to, back] = isLog ? [Math.log10, (power) => 10 ** power] : [Number, Number];
  const [first, last] = [least(values), most(values)].map(to);
  const padding = (last - first) / 25 || 1;
  const [low, high] = range ?? [first - padding, last + padding];
  return {
    at: (value) => Math.round(10 * (start + ((end - start) * (to(value) - low)) / (high - low))) / 10,
    ticks: ticksOf(back(low), back(high), Math.abs(end - start) / gap, isLog),
  };
}

/** A null breaks the line. */
function crowdLine({ x, y, line }, across, up) {
  const isKnown = (at) => x[at] != null && y[at] != null;
  const d = x.map((_, at) => (isKnown(at) ? `${isKnown(at - 1) ? "L" : "M"}${across(x[at])} ${up(y[at])}` : "")).join("");
  const dashes = line.dash && line.dash !== "solid" ? line.dash : "none";
  return svgElement("path", { d, stroke: line.color, "stroke-width": line.width, "stroke-dasharray": dashes });
}

/** A dot is a line of no length with round ends, and a hollow one has a white dot on it. The largest are on top. */
function crowdDots(points, { color, size, symbol }) {
  const looks = groupBy(points, ({ at }) => `${size[at]} ${color[at]} ${symbol[at]}`);
  return [...looks.values()]
    .sort((a, b) => size[a[0].at] - size[b[0].at])
    .flatMap((own) => {
      const [{ at }] = own;
      const d = own.map(({ left, top }) => `M${left} ${top}h0`).join("");
      const dots = (stroke, width) => svgElement("path", { d, stroke, "stroke-width": width, "stroke-linecap": "round" });
      return symbol[at] === "circle" ? dots(color[at], size[at]) : [dots(color[at], size[at] + 1), dots("#fff", size[at] - 1)];
    });
}

/** The traces are lines, and last the areas' points, of which `pointAt` gives each one's text and address. */
function crowdElement({ traces, layout: { xaxis, yaxis }, height }, width) {
  const { left, top } = CROWD_MARGIN;
  const [right, bottom] = [width - CROWD_MARGIN.right, height - CROWD_MARGIN.bottom];
  const values = (name) => traces.flatMap((trace) => trace[name]).filter((value) => value !== null);
  const [across, up] = [scaleOf(xaxis, values("x"), left, right, 60), scaleOf(yaxis, values("y"), bottom, top, 32)];
  const { x, y, marker, pointAt } = traces.at(-1);
  const points = x.flatMap((_, at) => (x[at] && y[at] !== null ? { at, left: across.at(x[at]), top: up.at(y[at]) } : []));
  const label = (text, more) => svgElement("text", { fill: MUTED, "text-anchor": "middle", ...more }, text);
  const number = (tick) => (tick || 0).toLocaleString("en-GB", { maximumSignificantDigits: 6 }).replace("-", "−");
  const tip = svgElement("title", {});
  const svg = svgElement(
    "svg",
    { class: "crowd", width, height, fill: "none", "font-size": 11.5, "font-family": getComputedStyle(document.body).fontFamily },
    tip,
    svgElement("path", { d: up.ticks.map((tick) => `M${left} ${up.at(tick)}H${right}`).join(""), stroke: "#EBEEF1" }),
    svgElement("path", { d: across.ticks.map((tick) => `M${across.at(tick)} ${bottom}v4`).join(""), stroke: "#AAB2BB" }),
    ...up.ticks.map((tick) => label(number(tick), { x: left - 5, y: up.at(tick) + 4, "text-anchor": "end" })),
    ...across.ticks.map((tick) => label(number(tick), { x: across.at(tick), y: bottom + 17 })),
    label(xaxis.title.text, { x: (left + right) / 2, y: height - 6 }),
    label(yaxis.title.text, { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }),
    ...traces.slice(0, -1).map((trace) => crowdLine(trace, across.at, up.at)),
    ...crowdDots(points, marker),
  );
  const pointed = ({ clientX, clientY }) => {
    const frame = svg.getBoundingClientRect();
    const distances = points.map((point) => Math.hypot(frame.left + point.left - clientX, frame.top + point.top - clientY));
    return least(distances) <= REACH ? pointAt(points[distances.indexOf(least(distances))].at) : null;
  };
  svg.onpointermove = (event) => {
    tip.textContent = pointed(event)?.text ?? "";
    svg.style.cursor = tip.textContent ? "pointer" : "";
  };
  svg.onclick = (event) => {
    const point = pointed(event);
    if (point) location.hash = point.address;
  };
  return svg;
}
