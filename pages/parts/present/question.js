// A prompt holds its answer back until the button is pressed.

function ask(slide, show, place) {
  const { button, options } = slide.prompt;
  const isReveal = options.length === 1;
  let answered = false;

  const label = make("output");
  const slider = make("input", { type: "range", max: options.length - 1 });
  slider.value = place.chosen ?? 0;
  slider.ariaLabel = slide.title;
  const submit = make("button", { className: "primary", onclick: answer }, button);
  const row = make("div", { className: "controls" }, ...(isReveal ? [] : [label, slider]), submit);
  let plot;

  function pose() {
    answered = false;
    plot = show(slide, row).querySelector(".plot");
    choose();
  }

  function choose() {
    const chosen = (place.chosen = slider.valueAsNumber);
    label.textContent = slider.ariaValueText = options[chosen].label;
    const { figure } = slide.charts[0];
    plot.layers = [{ ...figure, layout: { ...figure.layout, shapes: options[chosen].marks } }];
  }

  function answer() {
    answered = true;
    const again = make("button", {}, isReveal ? "Hide them again" : "Try again");
    again.onclick = () => {
      pose();
      row.querySelector("input, button").focus();
    };
    show(options[place.chosen].answer, make("div", { className: "controls" }, again));
  }

  slider.oninput = () => {
    choose();
    drawChart(plot);
  };
  pose();
  return {
    // A clicker can reveal, but it cannot choose.
    pending: () => (isReveal && !answered ? answer : null),
    enter: () => answered || answer(),
  };
}
