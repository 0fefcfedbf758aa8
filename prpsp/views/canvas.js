// plotly.js is 5 MB, so one page fetches it from the kernel once, whatever the number of explorers.
function loadPlotly(model) {
  return (globalThis.prpspPlotly ??= new Promise((resolve) => {
    model.on("msg:custom", async (message, buffers) => {
      const source = ["const module = { exports: {} };", buffers[0], "\n;export default module.exports;"];
      const address = URL.createObjectURL(new Blob(source, { type: "text/javascript" }));
      resolve((await import(address)).default);
      URL.revokeObjectURL(address);
    });
    // If this kernel is restarted before it answers, the next canvas has to ask again.
    const forget = setTimeout(() => delete globalThis.prpspPlotly, 3000);
    model.on("msg:custom", () => clearTimeout(forget));
    model.send({ event: "library" });
  }));
}

function listenForKeys(model, element) {
  const explorer = element.closest(".prpsp-explorer");
  if (!explorer || explorer.dataset.lmSuppressShortcuts) return;
  explorer.dataset.lmSuppressShortcuts = "true";
  explorer.tabIndex = 0;
  explorer.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest("input, select, textarea, .noUi-handle, .lm-TabBar");
    if (isTyping || event.ctrlKey || event.altKey || event.metaKey || !KEYS[event.key]) return;
    event.preventDefault();
    model.send({ event: "key", value: KEYS[event.key] });
  });
}

function render({ model, el }) {
  const element = el.appendChild(document.createElement("div"));
  element.className = "prpsp-canvas";
  element.setAttribute("role", "img");
  element.setAttribute("aria-label", model.get("title"));
  const pick = (value) => model.send({ event: "pick", value });
  let Plotly, width = 0, painted, painting;
  const draw = async () => {
    const spec = model.get("spec");
    for (const slot of element.closest(".prpsp-explorer")?.querySelectorAll("[data-slot]") ?? []) {
      const html = spec.slots?.[slot.dataset.slot] ?? "";
      if (slot.filledWith !== html) slot.innerHTML = slot.filledWith = html;
    }
    if (!Plotly || !spec.layout || !width) return;
    listenForKeys(model, element);
    // Many steps leave one of the pictures as it was.
    const wanted = JSON.stringify([spec.data, spec.layout, width]);
    if (wanted !== painted) [painted, painting] = [wanted, paint(Plotly, element, spec, pick, width)];
    await painting;
    element.dataset.step = spec.step;
  };
  const resized = new ResizeObserver(() => {
    width = element.clientWidth; // 0 in a hidden tab
    if (width) model.send({ event: "width", value: width });
    draw();
  });
  const themed = new MutationObserver(() => setTimeout(() => { painted = null; draw(); }, 100));
  resized.observe(element);
  themed.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  // All pictures of a step change in one frame, and steps that pile up are passed over.
  let frame;
  const drawSoon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };
  model.on("change:spec", drawSoon);
  loadPlotly(model).then((library) => { Plotly = library; draw(); });
  return () => {
    resized.disconnect();
    themed.disconnect();
    model.off("change:spec", drawSoon);
    cancelAnimationFrame(frame);
    Plotly?.purge(element);
  };
}

export default { render };
