// Plots with one named row for each cause: bars and stripes.

const STRIPE_CAP = 5;

function namedRows(names) {
  return axis({
    tickvals: names.map((_, index) => index),
    ticktext: names.map((name) => wrapped(name, 21)),
    range: [names.length - 0.5, -0.5],
    tickfont: { color: INK },
    ticklabelstandoff: 6,
    showgrid: false,
    zeroline: false,
  });
}

/** Rows of `name`, `value`, `color` and `text`, with `ci_lower` and `ci_upper` if they have any. */
function bars(rows, heading, unit) {
  if (!rows.length) return null;
  const reach = (row, limit) => Math.abs((row[limit] ?? row.value) - row.value);
  const trace = {
    type: "bar",
    orientation: "h",
    x: column(rows, "value"),
    y: rows.map((_, index) => index),
    width: 0.62,
    marker: { color: column(rows, "color") },
    error_x: {
      visible: "ci_lower" in rows[0],
      array: rows.map((row) => reach(row, "ci_upper")),
      arrayminus: rows.map((row) => reach(row, "ci_lower")),
      color: INK,
      thickness: 1,
      width: 2,
    },
    ...hover(rows, (row) => `${row.name}: ${row.text}${intervalText(row, 0)}`),
  };
  const beside = { xref: "paper", x: 1, xshift: 56, xanchor: "right", showarrow: false };
  const layout = {
    xaxis: valueAxis({ ...titled(unit), nticks: 5, tickangle: 0 }),
    yaxis: namedRows(column(rows, "name")),
    annotations: rows.map((row, y) => ({ ...beside, y, text: row.text, font: { color: INK } })),
    margin: { r: 58 },
  };
  const rowHeight = layout.yaxis.ticktext.some((text) => text.includes("<br>")) ? 34 : 29;
  return { heading, height: 58 + Math.max(rowHeight * rows.length, 58), traces: [trace], layout };
}

/** Improvements in per cent, from red for worse to blue for better. */
function heat(x, z, hovertext) {
  const colours = ["#B2182B", "#F4A582", "#FAFAFA", "#92C5DE", "#2166AC"];
  return {
    ...{ type: "heatmap", x, z, zmin: -STRIPE_CAP, zmax: STRIPE_CAP },
    ...{ hovertext, hoverinfo: "text", hoverongaps: false },
    colorscale: colours.map((colour, index) => [index / 4, colour]),
    colorbar: {
      ...{ orientation: "h", thickness: 9, len: 220, lenmode: "pixels", outlinewidth: 0 },
      ...{ x: 1, xanchor: "right", xpad: 28, y: 1, yanchor: "bottom", ypad: 6, tickangle: 0 },
      tickvals: [-STRIPE_CAP, 0, STRIPE_CAP],
      ticktext: [`−${STRIPE_CAP}% worse`, "0", `+${STRIPE_CAP}% better`],
    },
  };
}

/** A row of stripes for each cause. A year with no value has a cross. */
function stripes(groups) {
  const known = groups.flatMap((group) => column(group.rows, "year"));
  if (!known.length) return null;
  const first = least(known);
  const x = Array.from({ length: most(known) - first + 1 }, (_, index) => first + index);
  const cells = groups.map(({ rows }) => {
    const byYear = new Map(rows.map((row) => [row.year, row]));
    return x.map((year) => byYear.get(year));
  });
  // A rise from no deaths has no percentage, and is beyond any cap.
  const values = cells.map((own) =>
    own.map((cell) => (cell?.is_new_cause ? -STRIPE_CAP : (cell?.percent ?? null))),
  );
  const change = (cell) =>
    cell.is_new_cause ? "up from no deaths" : `${signed(cell.percent, 1)}%`;
  const say = (row) => (cell) =>
    cell ? plain(`${groups[row].name}, ${cell.year}: ${change(cell)}`) : "";
  const trace = heat(x, values, cells.map((own, row) => own.map(say(row))));
  const gaps = values.flatMap((own, y) =>
    x.filter((_, index) => own[index] === null).map((year) => ({ year, y })),
  );
  const cross = { symbol: "x-thin", size: 4, line: { color: GREY, width: 1 } };
  const crosses = {
    x: column(gaps, "year"),
    y: column(gaps, "y"),
    mode: "markers",
    marker: cross,
    hoverinfo: "skip",
  };
  const rule = { type: "line", xref: "paper", x0: 0, x1: 1, line: { color: "#fff", width: 3 } };
  const layout = {
    xaxis: { ...yearAxis(x), range: [first - 0.5, x.at(-1) + 0.5] },
    yaxis: namedRows(column(groups, "name")),
    shapes: groups.slice(1).map((_, row) => ({ ...rule, y0: row + 0.5, y1: row + 0.5 })),
    margin: { t: 46 },
  };
  return { height: 72 + Math.max(31 * groups.length, 70), traces: [trace, crosses], layout };
}
