// Draws the curves period by period, and waits at each caption until it can be read.

const SECONDS_OF_TRAVEL = 14;
const HINT = "Press Play, or drag the slider to any time.";

// Gives a function that shows a stock chart up to a time. Plotly is too slow to redraw it for every
// frame, so the two curves lie on a layer that is only uncovered, and the rest changes at events.
function unfolding(plot) {
  const [{ data, layout }] = plot.layers;
  const { margin, xaxis, yaxis } = layout;
  const hidden = { xaxis: { ...xaxis, visible: false }, yaxis: { ...yaxis, visible: false } };
  const curves = { data: data.slice(0, 2), layout: { ...layout, ...hidden, shapes: [] } };
  const cover = plot.appendChild(make("div", { className: "canvas unfolding" }));
  cover.style.setProperty("--bottom", `${margin.b}px`);
  let drawnFor;

  function asOf(period) {
    const cut = (trace) => {
      if (trace.mode === "markers") return { ...trace, x: trace.x.filter((x) => x <= period) };
      // The reorder point runs on to the edge, so that its rise is seen at once.
      return { ...trace, y: trace.y.map((_, at) => trace.y[Math.min(at, period)]) };
    };
    const shapes = layout.shapes?.filter((shape) => shape.x0 < period);
    return { data: data.slice(2).map(cut), layout: { ...layout, shapes } };
  }

  return (time, latestEvent) => {
    const share = (time - xaxis.range[0]) / (xaxis.range[1] - xaxis.range[0]);
    const now = `calc(${margin.l}px + ${share} * (100% - ${margin.l + margin.r}px))`;
    cover.style.setProperty("--now", now);
    if (drawnFor === latestEvent) return;
    drawnFor = latestEvent;
    plot.layers = [asOf(Math.max(latestEvent, 0)), curves];
    drawChart(plot);
  };
}

function play(slide, show, place) {
  const { frames } = slide;
  const last = frames.length - 1;
  const toggle = make("button", { className: "primary toggle" });
  const scrubber = make("input", { type: "range", max: last, value: 0, ariaLabel: "Time" });
  const clock = make("output", { className: "clock", ariaLive: "off" });
  const captions = make("div", { className: "captions", ariaLive: "polite" });
  const controls = make("div", { className: "controls" }, toggle, scrubber, clock);
  const panels = [...show(slide, captions, controls).querySelectorAll("figure")];
  const title = captions.parentElement.querySelector("h1");
  const charts = panels.map((panel) => unfolding(panel.querySelector(".plot")));

  let time = 0; // in periods, and between two of them while the curves grow
  let said = 0; // how many of this period's captions are showing
  let wait = 0; // seconds left to read the latest
  let request = null;
  let touched = place.period > 0;

  const latestEvent = (period) =>
    frames.findLastIndex((frame, at) => at <= period && frame.captions.length);
  const ended = () => time === last && said === frames[last].captions.length;

  function moveTo(to) {
    time = to;
    const period = Math.floor(time);
    scrubber.value = place.period = period;
    clock.textContent = scrubber.ariaValueText = frames[period].when;
    panels.forEach((panel, chart) => {
      panel.querySelector(".reading").textContent = frames[period].readings[chart];
      charts[chart](time, latestEvent(period));
    });
  }

  // Shows a period's first `count` captions: shared ones across, the others under their chart.
  function say(period, count) {
    const { when, captions: all } = frames[period];
    const isAnswer = period === last;
    title.textContent = isAnswer ? slide.ending : slide.title;
    captions.classList.toggle("answer", isAnswer);
    const sentence = (caption) =>
      make("span", { className: caption === all[count - 1] ? "latest" : "" }, `${caption.text} `);
    const paragraph = (chart) => {
      const sentences = all.slice(0, count).filter((caption) => caption.chart === chart);
      const element = make("p", { className: chart === null ? "shared" : "own" });
      if (!sentences.length) return element;
      const comesFirst = chart === null || all[0].chart !== null;
      if (comesFirst && !isAnswer) element.append(make("b", {}, `${when}: `));
      if (chart !== null) element.append(make("i", {}, `${slide.charts[chart].heading}: `));
      element.append(...sentences.map(sentence));
      return element;
    };
    captions.replaceChildren(...[null, ...panels.keys()].map(paragraph));
    // Long product names would run into the slider.
    for (const size of ["", "0.85em", "0.75em", "0.65em"]) {
      for (const each of captions.children) each.style.fontSize = size;
      if (captions.scrollHeight <= captions.clientHeight) break;
    }
  }

  function jumpTo(period) {
    moveTo(period);
    [said, wait] = [frames[period].captions.length, 0];
    const latest = latestEvent(period);
    title.textContent = slide.title;
    captions.classList.remove("answer");
    if (latest < 0) captions.replaceChildren(make("p", { className: "shared hint" }, HINT));
    else say(latest, Infinity);
    captions.classList.toggle("past", latest !== period);
  }

  function step(seconds) {
    const period = Math.floor(time);
    const next = frames[period].captions[said];
    if (wait > 0) wait -= seconds;
    else if (next) {
      say(period, ++said);
      captions.classList.remove("past");
      wait = next.seconds;
    } else if (period === last) run(false);
    else {
      moveTo(Math.min(time + (seconds * last) / SECONDS_OF_TRAVEL, period + 1));
      if (time === period + 1) said = 0;
      captions.classList.add("past");
    }
  }

  function run(playing) {
    cancelAnimationFrame(request);
    request = null;
    toggle.textContent = playing ? "Pause" : ended() ? "Replay" : "Play";
    for (const part of [toggle, captions]) part.classList.toggle("playing", playing);
    let before;
    const tick = (now) => {
      request = requestAnimationFrame(tick);
      // A tab in the background gets no frames, and must not skip ahead when it returns.
      step(Math.min((now - (before ?? now)) / 1000, 0.25));
      before = now;
    };
    if (playing) request = requestAnimationFrame(tick);
  }

  function playOrPause() {
    touched = true;
    if (request === null && ended()) jumpTo(0);
    run(request === null);
  }

  function finish() {
    jumpTo(last);
    run(false);
  }

  toggle.onclick = playOrPause;
  scrubber.oninput = () => {
    touched = true;
    jumpTo(scrubber.valueAsNumber);
    run(false);
  };
  jumpTo(place.period ?? 0);
  run(false);
  return {
    // Next starts the player, then skips to its answer, and only then turns the slide.
    pending() {
      if (!touched) return playOrPause;
      return ended() ? null : finish;
    },
    space: playOrPause,
    stop: () => run(false),
  };
}
