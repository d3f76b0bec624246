// Turns the slides, and keeps the one that is showing in the address.

const FORWARD = ["ArrowRight", "ArrowDown", "PageDown"];
const BACKWARD = ["ArrowLeft", "ArrowUp", "PageUp"];

// Streamlit calls this again when the theme changes, and cleans up only after the last call.
let close = () => {};

export default function ({ parentElement, data, setTriggerValue }) {
  close();
  const { slides } = data;
  const deck = parentElement.querySelector(".deck");
  const part = (name) => deck.querySelector(`.${name}`);
  const stage = part("slide");
  const resizing = new ResizeObserver((plots) => plots.forEach(({ target }) => drawChart(target)));
  let current = 0;
  // What the slide wants done before Next turns it (`pending`), on Space and Enter, and on leaving.
  let acts = {};
  // Where each slide's slider was left.
  const places = (deck.places ??= slides.map(() => ({})));

  function show(slide, ...extras) {
    resizing.disconnect();
    stage.querySelectorAll(".js-plotly-plot").forEach((plot) => window.Plotly.purge(plot));
    const hadFocus = stage.contains(document.activeElement);
    stage.replaceChildren(...slideParts(slide), ...extras);
    stage.querySelectorAll(".plot").forEach((plot) => resizing.observe(plot));
    stage.ariaLabel = slide.title;
    stage.scrollTop = 0;
    if (hadFocus) stage.focus();
    return stage;
  }

  function turnTo(index) {
    acts.stop?.();
    current = Math.min(Math.max(index, 0), slides.length - 1);
    const slide = slides[current];
    const isLast = current === slides.length - 1;
    acts = {};
    if (slide.prompt) acts = ask(slide, show, places[current]);
    else if (slide.frames.length) acts = play(slide, show, places[current]);
    else show(slide, ...(isLast && data.explore ? [exploreRow()] : []));

    part("back").disabled = current === 0;
    part("next").disabled = isLast;
    if (document.activeElement.disabled) stage.focus();
    part("count").textContent = `${current + 1} of ${slides.length}`;
    [...part("dots").children].forEach((dot, at) => dot.classList.toggle("seen", at <= current));
    const address = new URL(location);
    address.searchParams.set("slide", current + 1);
    history.replaceState(history.state, "", address);
  }

  function exploreRow() {
    const button = make("button", { className: "primary" }, "Explore this in the dashboard");
    button.onclick = () => setTriggerValue("pressed", "explore");
    return make("div", { className: "controls" }, button);
  }

  function next() {
    const pending = acts.pending?.();
    if (pending) pending();
    else turnTo(current + 1);
  }

  const back = () => turnTo(current - 1);
  const leave = () => setTriggerValue("pressed", "leave");
  const print = () => printHandout(slides, data.source);

  function actionFor({ key, target }) {
    const onSlider = target.matches("input") && !key.startsWith("Page");
    if (key === "Escape") return leave;
    if (key === " ") return target.matches("button") ? null : (acts.space ?? next);
    if (key === "Enter") return target.matches("button") ? null : acts.enter;
    if (onSlider) return null;
    if (FORWARD.includes(key)) return next;
    if (BACKWARD.includes(key)) return back;
    return { Home: () => turnTo(0), End: () => turnTo(slides.length) }[key];
  }

  function onKey(event) {
    const command = event.ctrlKey || event.metaKey;
    const action = command ? event.key === "p" && print : !event.altKey && actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  part("source").textContent = data.source;
  part("dots").replaceChildren(...slides.map(() => make("i")));
  part("next").onclick = next;
  part("back").onclick = back;
  part("print").onclick = ({ detail }) => detail < 2 && print();
  part("leave").onclick = deck.oncancel = leave;
  // After the mouse has pressed a button, the space bar must not press it again.
  deck.onclick = ({ detail, target }) => {
    if (detail && target.matches("button")) stage.focus({ preventScroll: true });
  };
  // Nor must a dragged slider keep the arrow keys.
  deck.onpointerup = ({ target }) => {
    if (target.matches("input")) stage.focus({ preventScroll: true });
  };
  document.addEventListener("keydown", onKey, true);
  if (!deck.open) deck.showModal();
  turnTo((parseInt(new URLSearchParams(location.search).get("slide")) || 1) - 1);

  close = () => {
    acts.stop?.();
    resizing.disconnect();
    removeHandout();
    document.removeEventListener("keydown", onKey, true);
  };
  return close;
}
