// Draws the curves period by period, and waits at each caption until it can be read.

const SECONDS_OF_TRAVEL = 14;
const HINT = "Press Play, or drag the slider to any time.";
const NOW = { type: "line", yref: "paper", y0: 0, y1: 0.86, line: { color: "#8a929c", width: 1 } };

// A figure as far as it has come at `time`, which may be between two periods.
function upTo({ data, layout }, time) {
  const period = Math.floor(time);
  const cut = (trace) => {
    if (trace.mode === "markers") return { ...trace, x: trace.x.filter((x) => x <= time) };
    const [from, to = from] = trace.y.slice(period);
    const y = trace.y.slice(0, period + 1);
    // The reorder point runs on to the edge, so that its rise is seen at once.
    const isPoint = trace.line.shape === "hv";
    const tip = isPoint ? [layout.xaxis.range[1], from] : [time, from + (to - from) * (time - period)];
    return { ...trace, x: [...y.keys(), tip[0]], y: [...y, tip[1]] };
  };
  const begun = (layout.shapes ?? []).filter((shape) => shape.x0 + 0.5 <= time);
  const shapes = begun.map((shape) => ({ ...shape, x1: Math.min(shape.x1, time + 0.5) }));
  shapes.push({ ...NOW, x0: time, x1: time });
  return { data: data.map(cut), layout: { ...layout, shapes } };
}

function play(slide, show) {
  const { frames } = slide;
  const last = frames.length - 1;
  const toggle = make("button", { className: "primary toggle" });
  const scrubber = make("input", { type: "range", max: last, value: 0, ariaLabel: "Time" });
  const clock = make("output", { className: "clock", ariaLive: "off" });
  const captions = make("div", { className: "captions", ariaLive: "polite" });
  const controls = make("div", { className: "controls" }, toggle, scrubber, clock);
  const panels = [...show(slide, captions, controls).querySelectorAll("figure")];

  let time = 0; // in periods, and between two of them while the curves grow
  let said = 0; // how many of this period's captions are showing
  let wait = 0; // seconds left to read the latest
  let request = null;
  let touched = false;

  const ended = () => time === last && said === frames[last].captions.length;

  function moveTo(to) {
    time = to;
    const period = Math.floor(time);
    scrubber.value = period;
    clock.textContent = scrubber.ariaValueText = frames[period].when;
    panels.forEach((panel, chart) => {
      panel.querySelector(".reading").textContent = frames[period].readings[chart];
      const plot = panel.querySelector(".plot");
      plot.figure = upTo(slide.charts[chart].figure, time);
      drawChart(plot);
    });
  }

  // Shows a period's first `count` captions: shared ones across, the others under their chart.
  function say(period, count) {
    const { when, captions: all } = frames[period];
    const sentence = (caption) =>
      make("span", { className: caption === all[count - 1] ? "latest" : "" }, `${caption.text} `);
    const paragraph = (chart) => {
      const sentences = all.slice(0, count).filter((caption) => caption.chart === chart);
      const element = make("p", { className: chart === null ? "shared" : "own" });
      if (!sentences.length) return element;
      if (chart === null || all[0].chart !== null) element.append(make("b", {}, `${when}: `));
      if (chart !== null) {
        const { heading, figure } = slide.charts[chart];
        element.append(make("i", {}, `${heading}: `));
        element.style.borderColor = figure.data[0].line.color;
      }
      element.append(...sentences.map(sentence));
      return element;
    };
    captions.replaceChildren(...[null, ...panels.keys()].map(paragraph));
  }

  function jumpTo(period) {
    moveTo(period);
    [said, wait] = [frames[period].captions.length, 0];
    const latest = frames.findLastIndex((frame, at) => at <= period && frame.captions.length);
    if (latest < 0) captions.replaceChildren(make("p", { className: "shared" }, HINT));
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
    toggle.classList.toggle("playing", playing);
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

  toggle.onclick = playOrPause;
  scrubber.oninput = () => {
    touched = true;
    jumpTo(scrubber.valueAsNumber);
    run(false);
  };
  jumpTo(0);
  run(false);
  return {
    pending: () => (touched ? null : playOrPause),
    space: playOrPause,
    stop: () => run(false),
  };
}
