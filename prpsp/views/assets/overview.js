// The strip that shows the whole search. Its first picture is the run that is being stepped through.
function markOverview(slot, step, rank) {
  const svg = slot.querySelector("svg"), here = svg?.querySelector(".prpsp-here");
  if (!svg) return;
  for (const shape of svg.querySelectorAll("rect")) shape.classList.toggle("prpsp-to-come", shape.dataset.born > step);
  here.style.visibility = rank === null ? "hidden" : "visible";
  here.setAttribute("transform", `translate(${rank ?? 0})`);
}

// The step that makes the node under a click, or else the deepest node that is drawn above it.
function stepInOverview(slot, event) {
  const svg = slot.querySelector("svg");
  if (!svg?.contains(event.target)) return undefined;
  if (event.target.dataset.born) return Number(event.target.dataset.born);
  const above = [...svg.querySelectorAll("rect")].filter((shape) => {
    const { left, right } = shape.getBoundingClientRect();
    return left <= event.clientX && event.clientX <= right;
  });
  return above.length ? Math.max(...above.map((shape) => shape.dataset.born)) : undefined;
}

