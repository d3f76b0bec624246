// Every slide on paper, two to a page. The browser's print dialog also saves them as a PDF.

// A reveal shows its answer, and the player its end. A choice is left for the reader to make.
function onPaper(slide) {
  if (slide.prompt?.options.length === 1) return slide.prompt.options[0].answer;
  const end = slide.frames.at(-1);
  if (!end) return slide;
  const charts = slide.charts.map((chart, at) => ({ ...chart, reading: end.readings[at] }));
  return { ...slide, charts, title: slide.ending };
}

function removeHandout() {
  const handout = document.querySelector(".handout");
  handout?.querySelectorAll(".js-plotly-plot").forEach((plot) => window.Plotly.purge(plot));
  handout?.remove();
}

async function printHandout(slides, source) {
  if (document.querySelector(".handout[aria-busy=true]")) return;
  removeHandout();
  const page = (slide, at) =>
    make(
      "section",
      { className: "slide" },
      ...slideParts(onPaper(slide)),
      make("footer", {}, `${source} · ${at + 1} of ${slides.length}`),
    );
  const properties = { className: "deck handout", inert: true, ariaBusy: "true" };
  const handout = document.body.appendChild(make("div", properties, ...slides.map(page)));
  await Promise.all([...handout.querySelectorAll(".plot")].map(drawChart));
  handout.ariaBusy = "false";
  if (!handout.isConnected) return;
  window.addEventListener("afterprint", removeHandout, { once: true });
  window.print();
}
