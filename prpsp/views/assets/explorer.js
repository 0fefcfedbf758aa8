// The explorer's front end. It draws the frames that it is given, and sends events to whatever supplies them.
const KEYS = {
  ArrowRight: "forward", ArrowLeft: "back", Home: "first", End: "last", ArrowDown: "skip", n: "incumbent",
  p: "play", r: "replay",
};
const PLAY_PAUSE = 900; // milliseconds between steps
const SKELETON = `
<div class="prpsp-row prpsp-toolbar">
  <button data-do="first" title="The first step (Home)">Start</button>
  <button data-do="back" title="One step back (←)">◀ Back</button>
  <button data-do="forward" title="One step forward (→)">Step ▶</button>
  <button data-do="play" title="Step on by itself (P)">Play</button>
  <input type="range" class="prpsp-steps" aria-label="Step" title="Scrub through the steps" value="0">
  <button data-do="last" title="The last step (End)">End</button>
  <button data-do="replay" title="Show again what moves in this step, or pause it (R)">Replay</button>
  <button data-do="more" title="More ways to move, and to draw" aria-expanded="false">More</button>
  <button data-do="enlarge" title="Fill the window, or come back (Esc)">Full window</button>
</div>
<div class="prpsp-row prpsp-more" hidden>
  <button data-do="skip" title="Past all steps below this node (↓)">Skip subtree</button>
  <button data-do="incumbent" title="The next better schedule (N)">Next incumbent</button>
  <button data-do="pruning" title="The next step that prunes a node">Next pruning</button>
  <div data-slot="more" data-patched></div>
</div>
<div data-slot="sentence" role="status" tabindex="0"></div>
<div data-slot="traceback"></div>
<div data-slot="overview" role="img" aria-label="The whole search, to scale" title="Click to go there"></div>
<div class="prpsp-screen"></div>
<div data-slot="lags" tabindex="0"></div>
<div class="prpsp-bottom">
  <div class="prpsp-listing">
    <div data-slot="code" data-patched tabindex="0"></div><div data-slot="variables" tabindex="0"></div>
  </div>
  <div class="prpsp-tabs">
    <div data-slot="tabs" data-patched role="tablist" aria-label="Tools"></div>
    <div class="prpsp-panel" role="tabpanel" aria-label="The open tab" tabindex="0">
      <div data-slot="panel" data-patched></div><div data-slot="chart"></div>
    </div>
  </div>
</div>`;

// Draws an explorer into `root`. Each send(event, value) but "ahead" is answered by a call of show.
function mount(root, send) {
  root.innerHTML = SKELETON;
  root.classList.add("prpsp-explorer", "tex2jax_ignore", "mathjax_ignore"); // a $ in a name is no formula
  Object.assign(root, { tabIndex: 0, role: "group", ariaLabel: "Explorer" });
  const part = (selector) => root.querySelector(selector), slot = (name) => part(`[data-slot=${name}]`);
  const button = (name) => part(`[data-do=${name}]`), slider = part(".prpsp-steps");
  let content, drawn, wanted, isAwaited, toldSizes, playing, animations = [];
  const ahead = new Map(); // frames by step, of the content's edition

  // A step shows at once if its frame has come ahead. The kernel hears of the latest one as soon as it is free.
  function go(step) {
    wanted = Math.max(0, Math.min(content.last, step));
    const frame = ahead.get(wanted), tell = () => wanted !== undefined && send("go", wanted);
    if (frame) draw(frame);
    if (isAwaited) return;
    isAwaited = true;
    // The kernel's answer would compete with the painting.
    if (frame) requestAnimationFrame(() => setTimeout(tell));
    else tell();
  }
  function act(event, value) {
    if (wanted !== undefined) send("go", wanted);
    wanted = undefined;
    ahead.clear();
    send(event, value);
  }
  function show(given, overview) {
    if (given.edition !== content?.edition) ahead.clear();
    [content, isAwaited] = [given, false];
    if (wanted !== undefined && Math.min(wanted, content.last) !== content.step) return go(wanted);
    wanted = undefined;
    // Setting it anew would have the browser work out every shape's style again.
    if (root.dataset.looks !== content.looks.join(" ")) root.dataset.looks = content.looks.join(" ");
    if (content.height) root.style.setProperty("--pictures", `${content.height}px`);
    slider.max = content.last;
    fill(root, { overview });
    draw(content);
    resetControls(root);
    for (const step of ahead.keys()) if (Math.abs(step - content.step) > 4) ahead.delete(step);
    const near = [1, 2, 3, -1].map((by) => content.step + by).filter((step) => step >= 0 && step <= content.last);
    const missing = near.filter((step) => !ahead.has(step));
    if (missing.length && !slider.matches(":active") && !measure()) send("ahead", missing);
  }
  function draw(frame) {
    const isNext = frame.step === drawn?.step + 1, picture = slot("schedule").firstChild;
    fill(root, (drawn = frame).slots);
    if (!slider.matches(":active")) slider.value = frame.step;
    root.dataset.step = frame.step;
    markOverview(slot("overview"), frame.step, frame.rank);
    if (isNext || picture !== slot("schedule").firstChild) animate(isNext);
  }

  function animate(isWanted) {
    animations.forEach((each) => each.cancel());
    const own = (animations = isWanted ? animateStep(slot("schedule"), drawn.causes) : []);
    const rest = () => own === animations && (button("replay").textContent = "Replay");
    button("replay").textContent = "Pause";
    button("replay").ariaDisabled = !drawn.causes?.length && !part(".prpsp-removed");
    if (own.length) own.at(-1).onfinish = rest;
    else rest();
  }
  function replay() {
    const state = animations.at(-1)?.playState, unfinished = animations.filter((each) => each.playState !== "finished");
    if (state !== "running" && state !== "paused") return animate(true);
    unfinished.forEach((each) => (state === "running" ? each.pause() : each.play()));
    button("replay").textContent = state === "running" ? "Resume" : "Pause";
  }
  function play() {
    const tick = () => {
      if (at() >= content.last) play();
      else if (animations.every((each) => each.playState === "finished") && !isAwaited) go(at() + 1);
    };
    playing = playing ? clearInterval(playing) : setInterval(tick, PLAY_PAUSE);
    button("play").textContent = playing ? "Stop" : "Play";
  }
  // A popover lies above everything, whatever JupyterLab has put around the cell.
  function enlarge() {
    const height = root.offsetHeight, isFull = root.classList.toggle("prpsp-full");
    root.parentElement.style.minHeight = isFull ? `${height}px` : "";
    root.popover = isFull ? "manual" : null;
    if (isFull) root.showPopover();
    root.focus({ preventScroll: true });
  }
  function more() {
    button("more").ariaExpanded = !part(".prpsp-more").toggleAttribute("hidden");
  }

  const at = () => wanted ?? content.step;
  const commands = {
    first: () => go(0), back: () => go(at() - 1), forward: () => go(at() + 1), last: () => go(content.last),
    play, replay, enlarge, more,
  };
  const run = (name) => (commands[name] ? commands[name]() : act("move", name));
  root.addEventListener("click", (event) => {
    const { do: command, tab } = event.target.dataset, step = stepInOverview(slot("overview"), event);
    if (command) run(command);
    if (tab) act("tab", Number(tab));
    if (step !== undefined) go(step);
  });
  root.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.altKey || event.metaKey || (event.shiftKey && event.key === "Enter")) return;
    if (event.key === "Escape" && !root.classList.contains("prpsp-full")) return;
    event.stopPropagation(); // or JupyterLab takes the arrows and Enter, and cuts the cell at an X
    if (event.key === "Escape") return enlarge();
    const hasOwnKeys = event.target.closest("input, select, [data-slot=code], [data-slot=variables], .prpsp-pans");
    if (hasOwnKeys || !KEYS[event.key] || !content.last) return;
    event.preventDefault();
    run(KEYS[event.key]);
  });
  slider.oninput = () => go(Number(slider.value));
  listenToControls(root, (control) => act("control", control));
  slot("code").refilled = () => reveal(slot("code"), part(".prpsp-now"), false);
  // Pointing at a name in the sentence lights it up in its picture.
  slot("sentence").onpointerover = slot("sentence").onpointerleave = ({ target, type }) => {
    root.querySelectorAll(".prpsp-lit").forEach((shape) => shape.classList.remove("prpsp-lit"));
    const { picture, names } = type === "pointerover" ? (target.closest("[data-names]")?.dataset ?? {}) : {};
    if (picture) slot(picture).querySelector(`[data-link="${names}"]`)?.classList.add("prpsp-lit");
  };

  const panes = {
    tree: pane("tree", { zoom: measure, pick: (link) => act("pick", link) }),
    schedule: pane("schedule", {
      zoom: measure,
      canDrag: () => content.looks.includes("draggable"),
      drag: (link, units) => act("drag", [link, units]),
    }),
  };
  part(".prpsp-screen").append(panes.tree, panes.schedule);
  // Pointing at a bar brings back the lag that has pushed it.
  slot("schedule").onpointerover = ({ target }) => {
    const into = `prpsp-into-${target.dataset.link}`;
    root.querySelectorAll(".prpsp-passing").forEach((arrow) => (arrow.style.opacity = +arrow.classList.contains(into)));
  };
  // The kernel draws for the room that there is. In the full window all is enlarged, to be read from afar.
  // Returns whether the kernel had to be told of new sizes.
  function measure() {
    if (!panes.schedule.clientWidth) return false; // while it is out of sight
    const scale = root.classList.contains("prpsp-full") ? Math.max(1, Math.min(innerWidth / 1150, innerHeight / 660)) : 1;
    root.style.setProperty("--scale", scale);
    const sizeOf = (each) => [each.clientWidth, each.clientHeight].map((px) => Math.floor((px * each.zoom) / scale));
    const sizes = { tree: sizeOf(panes.tree), schedule: sizeOf(panes.schedule) };
    if (toldSizes === JSON.stringify(sizes)) return false;
    toldSizes = JSON.stringify(sizes);
    Object.values(panes).forEach((each) => each.fit());
    slot("code").refilled();
    act("sizes", sizes);
    return true;
  }
  const resized = new ResizeObserver(() => requestAnimationFrame(measure));
  Object.values(panes).forEach((each) => resized.observe(each));

  return {
    show,
    keep: ({ edition, frame }) => edition === content.edition && ahead.set(frame.step, frame),
    stop: () => {
      resized.disconnect();
      clearInterval(playing);
    },
  };
}

