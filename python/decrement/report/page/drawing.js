// Draw the plots that are on the page, and draw them again when their width changes.

function draw(plot, { traces, layout, height }) {
  if (!window.Plotly) document.head.append(element("script", {}, byId("library").textContent));
  const family = getComputedStyle(document.body).fontFamily;
  const house = {
    font: { family, size: 11.5, color: MUTED },
    hoverlabel: { bgcolor: "#fff", bordercolor: GREY, font: { family, color: INK } },
    showlegend: false,
    dragmode: false,
    width: plot.clientWidth,
    height,
  };
  const margin = { l: 36, r: 16, t: 8, b: 24, ...layout.margin };
  return Plotly.newPlot(plot, traces, { ...house, ...layout, margin }, { displayModeBar: false });
}

function forget(container) {
  container.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
}

const isWaiting = (plot) => plot.drawnWidth !== plot.clientWidth;

function waitingPlots() {
  const plots = [...document.querySelectorAll(".plot")];
  return plots.filter((plot) => !plot.closest("details:not([open])") && isWaiting(plot));
}

// The least room between the labels of two ticks, in pixels.
const TICK_GAP = 4;

/** Plotly places ticks without measuring their labels, so on a narrow plot some must go unlabelled. */
function thinTicks(plot) {
  const boxes = [...plot.querySelectorAll(".xtick text")].map((label) => label.getBoundingClientRect());
  const fits = (step) => boxes.slice(step).every((box, at) => box.left >= boxes[at].right + TICK_GAP);
  if (fits(1)) return null;
  const step = [2, 3].find(fits) ?? 4;
  const { tickvals, ticktext } = plot.layout.xaxis;
  const thinned = ticktext?.map((text, at) => (at % step ? "" : text));
  return Plotly.relayout(plot, tickvals ? { "xaxis.ticktext": thinned } : { "xaxis.ticklabelstep": step });
}

function drawOne(plot) {
  plot.drawnWidth = plot.clientWidth;
  if (plot.panel.isCrowd) return Promise.resolve(plot.replaceChildren(crowdElement(plot.panel, plot.drawnWidth)));
  const drawn = draw(plot, structuredClone(plot.panel));
  // A point that stands for an area has the address of its profile.
  plot.on("plotly_click", ({ points: [{ customdata }] }) => customdata && (location.hash = customdata));
  return drawn.then(() => thinTicks(plot));
}

let isDrawing = false;

/** The plot nearest the screen comes first, and the page answers between one plot and the next. */
async function drawWaiting() {
  const charts = byId("charts");
  charts.ariaBusy = "true";
  // These are quick, and need not wait for the library.
  waitingPlots().filter((plot) => plot.panel.isCrowd).forEach(drawOne);
  if (isDrawing) return;
  isDrawing = true;
  await new Promise((resume) => setTimeout(resume, 30)); // for the text to show first
  const distance = (plot) => Math.abs(plot.getBoundingClientRect().top - innerHeight / 3);
  for (let plots; (plots = waitingPlots()).length;) {
    await drawOne(plots.reduce((a, b) => (distance(b) < distance(a) ? b : a))).catch(console.error);
    await new Promise((resume) => setTimeout(resume));
  }
  isDrawing = false;
  charts.ariaBusy = "false";
}

// A4 inside its margins, in pixels.
const PAPER_WIDTH = 685;

/** Paper cannot be scrolled, so a table that is wider than the charts is scaled down further. */
function fitToPaper() {
  const width = byId("charts").clientWidth;
  for (const box of document.querySelectorAll(".scroll")) box.style.setProperty("--fit", width / box.scrollWidth);
  document.body.style.setProperty("--drawn-width", `${width}px`);
  document.body.style.setProperty("--print-zoom", Math.min(1, PAPER_WIDTH / width));
}

addEventListener("resize", () => matchMedia("print").matches || drawWaiting());
addEventListener("beforeprint", () => {
  waitingPlots().forEach(drawOne);
  document.querySelector(".grid")?.onPaper(true);
  fitToPaper();
});
addEventListener("afterprint", () => document.querySelector(".grid")?.onPaper(false));
