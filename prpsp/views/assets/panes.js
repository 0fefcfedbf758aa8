// The frames of the tree and the schedule, which zoom and pan.
const BAR_KEYS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const TITLES = { tree: "Enumeration tree", schedule: "Schedule" };
const ZOOMS = [1, 1.5, 2, 3, 4, 6];

// A picture in a frame. `on` may have zoom(), pick(link), and drag(link, units) while canDrag() holds.
function pane(name, on) {
  const frame = document.createElement("div");
  frame.className = "prpsp-pane";
  frame.innerHTML = `<div class="prpsp-view" data-slot="${name}" role="img" tabindex="0" aria-label="${TITLES[name]}"></div>
    <div class="prpsp-zoom"><button title="Zoom out" aria-label="Zoom out">−</button>
    <button title="Zoom in; or Ctrl and the wheel. Drag to pan" aria-label="Zoom in">+</button></div>`;
  const [view, [out, into]] = [frame.firstChild, frame.querySelectorAll("button")];
  let level = 0, shape = 1, grip, picked;
  frame.zoom = 1;
  frame.fit = () => {
    view.style.setProperty("--width", `${frame.clientWidth * frame.zoom}px`);
    shape = frame.clientHeight / frame.clientWidth;
    view.refilled();
    [out.disabled, into.disabled] = [level === 0, level === ZOOMS.length - 1];
    view.onscroll();
  };
  view.onscroll = () => {
    const svg = view.querySelector("svg"), scale = svg ? svg.viewBox.baseVal.width / (svg.clientWidth || 1) : 1;
    view.style.setProperty("--left", `${view.scrollLeft * scale}px`);
    view.style.setProperty("--top", `${view.scrollTop * scale}px`);
  };
  view.refilled = () => {
    const { width = 1, height = 0 } = view.querySelector("svg")?.viewBox.baseVal ?? {};
    view.classList.toggle("prpsp-pans", level > 0 || height / width > shape + 0.02);
    if (level > 0 && !grip) reveal(view, view.querySelector(".prpsp-current"), true);
  };
  const startsLeft = () => name === "schedule" && !view.scrollLeft; // its names and its first periods stay in view
  const zoom = (by, x = startsLeft() ? 0 : view.clientWidth / 2, y = view.scrollTop && view.clientHeight / 2) => {
    level = Math.max(0, Math.min(ZOOMS.length - 1, level + by));
    const factor = ZOOMS[level] / frame.zoom, [left, top] = [view.scrollLeft + x, view.scrollTop + y];
    frame.zoom = ZOOMS[level];
    frame.fit();
    view.scrollTo(left * factor - x, top * factor - y);
    on.zoom?.();
  };
  [out.onclick, into.onclick] = [() => zoom(-1), () => zoom(1)];
  let wheeled = 0;
  view.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    if (Math.abs((wheeled += event.deltaY)) < 40) return;
    const box = view.getBoundingClientRect();
    zoom(-Math.sign(wheeled), event.clientX - box.left, event.clientY - box.top);
    wheeled = 0;
  }, { passive: false });
  view.onpointerdown = (event) => {
    const svg = view.querySelector("svg"), link = event.target.closest("[data-link]")?.dataset.link;
    if (event.button !== 0 || !svg || event.target === view) return;
    const unit = (Number(svg.dataset.unit) * svg.clientWidth) / svg.viewBox.baseVal.width;
    const drags = link !== undefined && on.canDrag?.();
    grip = { link, drags, unit, x: event.clientX, y: event.clientY, left: view.scrollLeft, top: view.scrollTop, sent: 0 };
    view.setPointerCapture(event.pointerId);
    if (drags) picked = Number(link);
    if (link !== undefined && !drags) on.pick?.(Number(link));
  };
  view.onpointermove = (event) => {
    if (!grip) return;
    if (!grip.drags) return view.scrollTo(grip.left - event.clientX + grip.x, grip.top - event.clientY + grip.y);
    const units = Math.round((event.clientX - grip.x) / grip.unit);
    if (units !== grip.sent) on.drag(Number(grip.link), units - grip.sent);
    grip.sent = units;
  };
  // Up and down pick a bar, and left and right move it.
  view.onkeydown = (event) => {
    const [rows, units] = BAR_KEYS[event.key] ?? [];
    if (rows === undefined || !on.canDrag?.() || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const bars = [...view.querySelectorAll("[data-link]")].map((bar) => Number(bar.dataset.link));
    const links = [...new Set(bars)].filter((link) => link > 0).sort((a, b) => a - b).slice(0, -1); // without the end
    picked = links[Math.max(0, Math.min(links.length - 1, links.indexOf(picked) + rows))];
    if (picked !== undefined) on.drag(picked, units);
  };
  view.onpointerup = view.onpointercancel = () => (grip = undefined);
  return frame;
}


