// Animates a step in the order of its causes: the starts that go, the bar that moves, the lag that pushes the next.
const BEAT = 420; // milliseconds
const FADE_IN = { opacity: [0, 1] }, COME_AND_GO = { opacity: [0, 1, 1, 1, 0] };

// `causes` are [activity, periods moved], each after the one that has pushed it. Returns the animations.
function animateStep(view, causes) {
  const svg = view.querySelector("svg"), all = (selector) => [...svg.querySelectorAll(selector)];
  if (!svg || matchMedia("(prefers-reduced-motion: reduce)").matches) return [];
  const animations = [];
  let delay = 0;
  const add = (shapes, keyframes, beats = 1) => {
    const timing = { delay, duration: beats * BEAT, fill: "backwards", easing: "ease-in-out" };
    animations.push(...shapes.map((shape) => shape.animate(keyframes, timing)));
    if (shapes.length) delay += BEAT;
  };
  add(all(".prpsp-removed"), FADE_IN);
  for (const [activity, periods] of causes) {
    const bars = all(`[data-link="${activity}"]`), arrow = all(`.prpsp-into-${activity}`);
    const names = all("text").filter((text) => bars.some((bar) => isWrittenOn(text, bar)));
    // The arrow of an activity that the sentence does not name leaves again once its bar has moved.
    if (arrow[0]?.matches(".prpsp-passing")) add(arrow, COME_AND_GO, 2);
    else add(arrow, FADE_IN);
    add([...bars, ...names], { transform: [`translateX(${-periods * svg.dataset.unit}px)`, "none"] });
  }
  return animations;
}

function isWrittenOn(text, bar) {
  const of = (shape, name) => Number(shape.getAttribute(name));
  const [dx, dy] = [of(text, "x") - of(bar, "x"), of(text, "y") - of(bar, "y")];
  return Math.abs(dx - of(bar, "width") / 2) < 1 && dy > 0 && dy < of(bar, "height");
}

