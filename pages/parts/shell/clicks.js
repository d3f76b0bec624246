// A click acts once, on what was on screen, and after what was typed before it.
if (!window.clicksMended) {
  window.clicksMended = true;
  const BUTTON = ':is([data-testid="stButton"], [data-testid="stFormSubmitButton"]) button';
  const DOWNLOAD = '[data-testid="stDownloadButton"] button';
  const LINK = '[data-testid="stPageLink-NavLink"]';
  const TABLE = '[data-testid="stDataFrame"]';
  const DOUBLE_CLICK_MS = 500; // The default of Windows and macOS.
  const SAME_PLACE_PX = 8;
  const HEADER_PX = 35;
  const TABLE_DELAY_MS = 300; // A table waits 150 ms before it sends an edit.
  const LONGEST_SILENCE_MS = 3000; // If no run has begun by then, none is coming.

  const app = document.querySelector('[data-testid="stApp"]');
  const now = () => performance.now();
  const running = () => app.dataset.testScriptState !== "notRunning";
  let began = 0, ended = 0;
  new MutationObserver(() => running() ? began = now() : ended = now())
    .observe(app, {attributeFilter: ["data-test-script-state"]});

  const on = (kinds, listener) => kinds.split(" ").forEach(kind =>
    addEventListener(kind, event => event.isTrusted && listener(event), true));
  const swallow = event => { event.preventDefault(); event.stopImmediatePropagation(); };

  // The second click of a double click would land on whatever the first one brought up.
  let last = null, repeated = false;
  const samePlace = event => last !== null && (event.target.closest(BUTTON) === last.button
    || SAME_PLACE_PX >= Math.hypot(event.clientX - last.x, event.clientY - last.y));
  const unanswered = event => last.time > began
    ? LONGEST_SILENCE_MS > now() - last.time
    : event.target.closest('[data-stale="true"]') !== null;
  const pressed = (event, button) =>
    last = {x: event.clientX, y: event.clientY, time: now(), button};
  const onTableButton = event => {
    const table = event.target.closest(TABLE);
    return table && !event.target.closest("button")
      && getComputedStyle(event.target).cursor === "pointer"
      && event.clientY > table.getBoundingClientRect().top + HEADER_PX;
  };

  on("pointerdown", event => {
    if (!samePlace(event)) last = null;
    // A table acts on pointer events, which do not say how many clicks they are.
    repeated = last !== null && event.target.closest(TABLE) !== null
      && (DOUBLE_CLICK_MS > now() - last.time || unanswered(event));
    if (repeated) swallow(event);
    else if (onTableButton(event)) pressed(event);
  });
  on("pointerup", event => repeated && swallow(event));
  on("mousedown mouseup click dblclick", event => {
    const button = event.target.closest(BUTTON);
    const again = samePlace(event) && (event.detail > 1 || button && unanswered(event));
    if (again || repeated && event.detail > 0) swallow(event);
    else if (event.type === "click" && button) pressed(event, button);
  });
  on("keydown", event => {
    if (!event.target.closest(BUTTON)) last = null;
    else if (event.repeat && event.key === "Enter") swallow(event);
  });

  // Enter in a form's field is a click too.
  let entered = -Infinity;
  on("keydown", event => {
    const submits = event.key === "Enter" && event.target.matches('[data-testid="stForm"] input');
    if (submits && (event.repeat || DOUBLE_CLICK_MS > now() - entered)) swallow(event);
    entered = submits && !event.target.matches('[aria-expanded="true"]') ? now() : -Infinity;
  });
  on("input", () => entered = -Infinity);

  // A chart leaves the keyboard where it is, so typed text would be sent after the chart's click.
  on("pointerdown", event => {
    const field = document.activeElement;
    if (event.target.closest(".js-plotly-plot") && field.matches("input, textarea")) field.blur();
  });

  // A field that refuses what was typed, such as a date out of range, would send its last value.
  on("click", event => {
    const form = event.target.closest(BUTTON)?.closest('[data-testid="stForm"]');
    const refused = form?.querySelector('[aria-invalid="true"]');
    if (!refused) return;
    swallow(event);
    refused.focus();
  });

  // A button waits until a cell that was just typed in is saved, and a link until it is sent.
  let typed = -Infinity;
  on("keydown pointerdown", () => {
    if (document.querySelector("#portal :is(input, textarea)")) typed = now();
  });
  const sent = () => now() - typed > (began > typed ? TABLE_DELAY_MS : 3 * TABLE_DELAY_MS);
  const saved = () => sent() && !running() && now() - ended > TABLE_DELAY_MS;
  on("click", event => {
    const target = event.target.closest(`${BUTTON}, ${DOWNLOAD}, ${LINK}`);
    if (!target || typed === -Infinity) return;
    const ready = target.matches(LINK) ? sent : saved;
    if (ready() || now() - typed > LONGEST_SILENCE_MS && began > typed + LONGEST_SILENCE_MS) {
      typed = -Infinity;
      return;
    }
    swallow(event);
    document.body.classList.add("click-waits");
    clearInterval(window.waitingClick);
    window.waitingClick = setInterval(() => {
      if (!ready()) return;
      clearInterval(window.waitingClick);
      typed = -Infinity;
      if (last) last.time = now();
      if (target.isConnected) target.click();
      document.body.classList.remove("click-waits");
    }, 30);
  });
}
