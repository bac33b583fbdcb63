// Axes, lines and plots over years. A panel is a heading, a height, and Plotly's traces and layout.

const INK = "#24303C";
const MUTED = "#5C6874";
const GREY = "#8A929B";
const BLUE = "#1F5A8C";
const ORANGE = "#B8560F";
const LEGEND = { showlegend: true, legend: { orientation: "h", x: 1, xanchor: "right", y: 1.12 } };

const column = (rows, name) => rows.map((row) => row[name]);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => (b !== null && b < a ? b : a), Infinity);
const most = (values) => values.reduce((a, b) => (b !== null && b > a ? b : a), -Infinity);

function groupBy(rows, key) {
  const groups = new Map(rows.map((row) => [key(row), []]));
  for (const row of rows) groups.get(key(row)).push(row);
  return groups;
}

const hover = (rows, say) => ({ hovertext: rows.map((row) => plain(say(row))), hoverinfo: "text" });

function axis(more = {}) {
  const quiet = { gridcolor: "#EBEEF1", zerolinecolor: "#AAB2BB", tickcolor: "#AAB2BB" };
  return { ...quiet, type: "linear", ticks: "", fixedrange: true, automargin: true, ...more };
}

const titled = (text) => ({ title: { text, standoff: 12, font: { size: 12 } } });
const valueAxis = (more) => axis({ nticks: 6, tickformat: ",~f", ticklabelstandoff: 4, ...more });
const baseAxis = (more) =>
  axis({ showgrid: false, zeroline: false, ticks: "outside", ticklen: 4, tickangle: 0, ...more });

function yearAxis(years, ticks = 6) {
  const [first, last] = [least(years), most(years)];
  const dtick = [1, 2, 5, 10, 20, 25, 50].find((step) => (last - first) / step < ticks) ?? 100;
  return baseAxis({ range: [first - 0.6, last + 0.6], tick0: 0, dtick, tickformat: "d" });
}

/** Runs of consecutive years, so that no line is drawn across years that have no data. */
function runs(rows) {
  const found = [];
  rows.forEach((row, index) => {
    if (rows[index - 1]?.year === row.year - 1) found.at(-1).push(row);
    else found.push([row]);
  });
  return found;
}

function line(rows, value, color, say, style = {}) {
  return runs(rows).map((run) => ({
    x: column(run, "year"),
    y: column(run, value),
    mode: rows.length < 8 || run.length === 1 ? "lines+markers" : "lines",
    line: { color, width: 2, ...style },
    marker: { color, size: 5 },
    ...hover(run, say),
  }));
}

const dots = (...given) => line(...given).map((trace) => ({ ...trace, mode: "markers" }));
const withoutMarkers = (trace) => ({ ...trace, mode: "lines" });

function band(rows, color) {
  const known = rows.filter((row) => row.ci_lower !== null && row.ci_upper !== null);
  return runs(known).map((run) => ({
    x: [...column(run, "year"), ...column(run, "year").reverse()],
    y: [...column(run, "ci_upper"), ...column(run, "ci_lower").reverse()],
    mode: "lines",
    fill: "toself",
    fillcolor: `${color}30`,
    line: { width: run.length === 1 ? 3 : 0, color: `${color}50` },
    hoverinfo: "skip",
  }));
}

function upright(x) {
  const dotted = { color: GREY, width: 1, dash: "2px,3px" };
  return { type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: dotted, layer: "below" };
}

/** A shaded strip over each year that a warning undermines. */
function shaded(years) {
  const strip = { type: "rect", y0: 0, y1: 1, yref: "paper", fillcolor: "#E69F0033", layer: "below" };
  return years.map((year) => ({ ...strip, x0: year - 0.5, x1: year + 0.5, line: { width: 0 } }));
}

const namedEnds = (population, y, second, secondY) => [
  { name: population.title, y, color: BLUE },
  { name: second.title, y: secondY, color: ORANGE },
];

/** Names at the right ends of lines, moved apart where they would overlap. */
function endLabels(ends, values, height) {
  const perPixel = (most(values) - least(values) || 1) / (height - 70);
  let floor = -Infinity;
  const placed = ends
    .toSorted((a, b) => a.y - b.y)
    .map((end) => {
      const text = wrapped(end.name, 19);
      const half = (text.includes("<br>") ? 15 : 7.5) * perPixel;
      const y = Math.max(end.y, floor + half);
      floor = y + half;
      return { y, text, font: { color: end.color, size: 11.5 }, moved: y - end.y };
    });
  const drift = sum(column(placed, "moved")) / placed.length;
  const isCrowded = (at) => placed.slice(at).some((label) => label.moved > 0);
  const beside = { xref: "paper", x: 1, xanchor: "left", align: "left", showarrow: false };
  return placed.map(({ moved, y, ...label }, at) => ({ ...label, ...beside, y: y - drift * isCrowded(at) }));
}

function overYears(traces, { heading, unit, height = 290, ends, ...layout } = {}) {
  const years = traces.flatMap((trace) => trace.x);
  if (new Set(years).size < 2) return null;
  if (ends?.length) {
    layout.annotations = endLabels(
      ends,
      traces.flatMap((trace) => trace.y),
      height,
    );
    const longest = most(ends.map((end) => Math.min(end.name.length, 19)));
    layout.margin = { r: 10 + 6.6 * longest };
  }
  const axes = { xaxis: yearAxis(years), yaxis: valueAxis(titled(unit)) };
  return { heading, height, traces, layout: { ...axes, ...layout } };
}

/** One small panel for each cause. A lone cause gets the whole width. */
function multiples(groups, panel) {
  const isLone = groups.length === 1;
  return groups.map((group) => ({
    heading: group.name,
    isSmall: !isLone,
    height: isLone ? 260 : 128,
    ...panel(group, isLone ? 7 : 3.5),
  }));
}

function paddedRange(values) {
  const margin = 0.14 * (most(values) - least(values)) || 0.1;
  return [least(values) - margin, most(values) + margin];
}
