// Save a figure's rows as CSV, and the figure as a picture.

function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${(/^\s*[=+\-@]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
}

// What a row is of, where its query does not say.
const CSV_KEYS = ["population", "sex", "analysis", "scheme", "cause", "ages", "at_age", "up_to_age"];

/** The rows of all a figure's sources in one table. */
function csvOf(sources) {
  const rows = sources.flatMap(({ table, choice, rows: own }) => {
    const keys = Object.fromEntries(CSV_KEYS.filter((key) => key in choice).map((key) => [key, choice[key]]));
    return own.map((row) => ({ ...keys, table, ...row }));
  });
  const names = [...new Set(rows.flatMap(Object.keys))];
  const lines = [names, ...rows.map((row) => names.map((name) => row[name]))];
  const text = lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
  // The mark at the start tells Excel that it is UTF-8.
  return new Blob(["\ufeff", text], { type: "text/csv" });
}

/** Each word is painted where the browser has laid it out. */
function paintWords(context, node) {
  const style = getComputedStyle(node.parentElement);
  context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  context.fillStyle = style.color;
  const range = document.createRange();
  for (const word of node.data.matchAll(/[^\s-]+-?|-/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const [box] = range.getClientRects();
    if (!box) continue;
    const isUpright = style.writingMode.startsWith("vertical");
    context.save();
    context.translate(...(isUpright ? [box.left + box.width / 2, box.bottom] : [box.left, box.top + box.height / 2]));
    context.rotate(isUpright ? -Math.PI / 2 : 0);
    context.fillText(word[0], 0, 0);
    context.restore();
  }
}

function svgSource(svg, { width, height }) {
  const copy = svg.cloneNode(true);
  copy.setAttribute("width", width);
  copy.setAttribute("height", height);
  return `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
}

/** The figure as it stands on the page, with its population, warnings and source, and without its controls. */
async function pictureOf(figure) {
  const [scale, margin] = [2, 20];
  await Promise.all([...figure.querySelectorAll(".plot")].filter(isWaiting).map(drawOne));
  const plots = [...figure.querySelectorAll(".plot, .map")];
  const images = await Promise.all(
    plots.map(async (plot) => {
      const size = { width: plot.clientWidth, height: plot.clientHeight };
      const own = plot.matches(".map") ? plot : plot.querySelector(".crowd");
      const src = own ? svgSource(own, size) : await Plotly.toImage(plot, { format: "png", scale, ...size });
      const image = element("img", { src });
      await image.decode();
      return image;
    }),
  );
  // Nothing is awaited until the class is gone, so the reader never sees the figure change.
  figure.classList.add("pictured");
  const frame = figure.getBoundingClientRect();
  const bottom = figure.querySelector(".tools").getBoundingClientRect().top;
  const canvas = element("canvas", {
    width: scale * (frame.width + 2 * margin),
    height: scale * (bottom - frame.top + margin),
  });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(scale, scale);
  context.translate(margin - frame.left, -frame.top);
  context.textBaseline = "middle";
  plots.forEach((plot, index) => {
    const { left, top, width, height } = plot.getBoundingClientRect();
    context.drawImage(images[index], left, top, width, height);
  });
  for (const box of figure.querySelectorAll(".painted")) {
    const { left, top, width, height } = box.getBoundingClientRect();
    context.fillStyle = getComputedStyle(box).backgroundColor;
    context.fillRect(left, top, width, height);
  }
  const texts = document.createTreeWalker(figure, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode;
    if (!node.parentElement.closest(".plot, .map, .tools, select, :not(th) > button")) paintWords(context, node);
  }
  figure.classList.remove("pictured");
  return new Promise((done) => canvas.toBlob(done));
}
