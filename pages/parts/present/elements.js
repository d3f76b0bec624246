// A slide's parts, as elements. Text only ever goes in as text.

// Charts are drawn for text of this size, and then enlarged as a whole to match the slide's.
const CHART_TEXT = 15.5;
const NARROW = 500;
const SECONDS_TO_WAIT_FOR_PLOTLY = 10;
const NO_PLOTLY =
  "The chart cannot be drawn, because the dashboard's copy of Plotly did not load. " +
  "Reload the page. If that does not help, install the dashboard again as its README says.";
let plotlyWantedSince;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

function slideParts(slide) {
  const key = Object.entries(slide.key).map(([className, text]) =>
    make("span", { className }, text),
  );
  const header = make(
    "header",
    {},
    make("p", { className: "step" }, slide.step),
    make("h1", {}, slide.title),
    make("p", { className: "key" }, ...key),
  );
  const body = slide.charts.length
    ? make("div", { className: "charts" }, ...slide.charts.map(chartPanel))
    : make("div", { className: "cards" }, ...slide.cards.map(card));
  body.dataset.count = body.children.length;
  return [header, body, ...(slide.note ? [make("p", { className: "note" }, slide.note)] : [])];
}

function card({ label, value, lines, colour, is_name }) {
  const element = make(
    "div",
    { className: "card" },
    make("p", { className: "label" }, label),
    make("p", { className: is_name ? "value name" : "value" }, value),
    ...lines.map((line) => make("p", {}, line)),
  );
  element.style.borderTopColor = colour;
  return element;
}

function chartPanel({ figure, alt, heading, reading }) {
  const canvas = make("div", { className: "canvas" });
  const plot = make("div", { className: "plot", role: "img", ariaLabel: alt }, canvas);
  plot.layers = [figure];
  plot.dataset.kind = figure.data[0].type;
  const caption = make(
    "figcaption",
    {},
    make("h2", {}, heading),
    make("p", { className: "reading" }, reading),
  );
  return make("figure", {}, heading && caption, plot);
}

// Waits for Plotly. Past the time allowed it says so in the chart's place, and draws if it comes.
async function plotlyFor(plot) {
  plotlyWantedSince ??= Date.now();
  while (!window.Plotly && plot.isConnected) {
    const overdue = Date.now() - plotlyWantedSince > 1000 * SECONDS_TO_WAIT_FOR_PLOTLY;
    if (overdue && !plot.hidden) {
      plot.hidden = true;
      plot.after(make("p", { className: "failed", role: "alert" }, NO_PLOTLY));
    }
    await new Promise((go) => setTimeout(go, 50));
  }
  plot.hidden = false;
  plot.parentElement?.querySelector(".failed")?.remove();
}

// Draws `plot.layers`, a figure for each canvas. A prompt or the player may have changed them.
async function drawChart(plot) {
  if (!window.Plotly) await plotlyFor(plot);
  if (!plot.clientHeight) return;
  const { fontSize, fontFamily, color } = getComputedStyle(plot);
  const scale = parseFloat(fontSize) / CHART_TEXT;
  const [width, height] = [plot.clientWidth / scale, plot.clientHeight / scale];
  const font = { family: fontFamily, color, size: 14 };
  const drawings = structuredClone(plot.layers).map(({ data, layout }, at) => {
    const canvas = plot.children[at];
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px`, scale });
    if (plot.clientWidth < NARROW && layout.yaxis?.ticktext) {
      layout.yaxis.ticktext = layout.yaxis.ticktext.map((text) => text.replace(" →", "<br>→"));
    }
    const sized = { ...layout, width, height, font };
    return window.Plotly.react(canvas, data, sized, { staticPlot: true });
  });
  await Promise.all(drawings);
}
