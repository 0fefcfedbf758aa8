// A popover lies above everything, whatever JupyterLab has put around the cell.
function toggleFullWindow(root) {
  const isFull = root.classList.toggle("prpsp-full");
  root.parentElement.style.minHeight = isFull ? `${root.parentElement.offsetHeight}px` : "";
  root.popover = isFull ? "manual" : null;
  if (isFull) root.showPopover();
  root.focus({ preventScroll: true });
}

// For ipywidgets 7: see with_tooltip in compatibility.py.
function addTooltips(root) {
  for (const each of root.querySelectorAll('[class*="prpsp-tooltip:"]:not([title])')) {
    each.title = decodeURIComponent(each.className.match(/prpsp-tooltip:(\S*)/)[1]);
  }
}

function render({ model, el }) {
  const send = (event, value) => model.send({ event, value });
  const stop = new AbortController();
  let root, told, frame;
  const panes = model.get("panes").map((name) => el.appendChild(pane(name, {
    zoom: () => measure(),
    pick: (link) => name === "tree" && send("pick", link),
    canDrag: () => name === "schedule" && model.get("content").draggable,
    drag: (link, units) => send("drag", [link, units]),
  })));
  el.classList.add("prpsp-screen");

  const draw = () => {
    const { slots = {}, step, draggable } = model.get("content");
    el.classList.toggle("prpsp-draggable", Boolean(draggable));
    el.querySelector("[data-slot=schedule]")[draggable ? "setAttribute" : "removeAttribute"]("tabindex", 0);
    if (!root) return;
    fill(root, slots);
    addTooltips(root);
    el.dataset.step = step;
  };
  // All parts of a step change in one frame, and steps that pile up are passed over.
  const drawSoon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };
  // The kernel draws for the room that there is. In the full window all is enlarged, to be read from afar.
  const measure = () => {
    if (!el.clientWidth || !attach()) return; // in a hidden tab
    const isFull = root.classList.contains("prpsp-full");
    const scale = isFull ? Math.max(1, Math.min(innerWidth / 1150, innerHeight / 660)) : 1;
    root.style.setProperty("--scale", scale);
    const sizes = panes.map((each) => [each.clientWidth, each.clientHeight].map((px) => Math.floor((px * each.zoom) / scale)));
    panes.forEach((each) => each.fit());
    if (told !== String(sizes)) send("sizes", sizes);
    told = String(sizes);
  };
  // Other widgets' slots appear later, such as those of a tab.
  const grown = new MutationObserver((changes) => changes.some(({ target }) => !target.closest("[data-slot]")) && drawSoon());
  const attach = () => {
    if (root || !(root = el.closest(".prpsp-explorer"))) return root;
    root.dataset.lmSuppressShortcuts = "true";
    root.tabIndex = 0;
    root.addEventListener("click", ({ target }) => target.closest(".prpsp-enlarge") && toggleFullWindow(root), stop);
    root.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && root.classList.contains("prpsp-full")) return toggleFullWindow(root);
      const isTyping = event.target.closest("input, select, textarea, .noUi-handle, .ui-slider-handle, .lm-TabBar");
      if (isTyping || event.ctrlKey || event.altKey || event.metaKey || !KEYS[event.key] || panes.length < 2) return;
      event.preventDefault();
      send("key", KEYS[event.key]);
    }, stop);
    grown.observe(root, { childList: true, subtree: true });
    draw();
    return root;
  };
  const resized = new ResizeObserver(() => requestAnimationFrame(measure));
  resized.observe(el);
  model.on("change:content", drawSoon);
  return () => {
    [resized, grown].forEach((observer) => observer.disconnect());
    stop.abort();
    model.off("change:content", drawSoon);
    cancelAnimationFrame(frame);
  };
}

export default { render };
