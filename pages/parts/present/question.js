// A question holds its answer back until the button is pressed.

function ask(slide, show, chosen = 0) {
  const { button, choices } = slide.question;
  const isReveal = choices.length === 1;
  let answered = false;

  const label = make("output");
  const slider = make("input", { type: "range", max: choices.length - 1, value: chosen });
  slider.ariaLabel = slide.title;
  const submit = make("button", { className: "primary", onclick: answer }, button);
  const row = make("div", { className: "controls" }, ...(isReveal ? [] : [label, slider]), submit);
  const plot = show(slide, row).querySelector(".plot");

  function choose() {
    chosen = slider.valueAsNumber;
    label.textContent = slider.ariaValueText = choices[chosen].label;
    const { figure } = slide.charts[0];
    plot.layers = [{ ...figure, layout: { ...figure.layout, shapes: choices[chosen].marks } }];
  }

  function answer() {
    answered = true;
    const again = make("button", {}, isReveal ? "Hide them again" : "Try again");
    again.onclick = () => {
      ask(slide, show, chosen);
      document.querySelector(".deck .slide :is(input, button)").focus();
    };
    show(choices[chosen].answer, make("div", { className: "controls" }, again));
  }

  slider.oninput = () => {
    choose();
    drawChart(plot);
  };
  slider.onkeydown = (event) => {
    if (event.key === "Enter") answer();
  };
  choose();
  // A clicker can reveal, but it cannot choose.
  return { pending: () => (isReveal && !answered ? answer : null) };
}
