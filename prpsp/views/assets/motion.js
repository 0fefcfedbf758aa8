// Animates a step in the order of its causes: the starts that go, the bar that moves, the lag that pushes the next.
const BEAT = 420; // milliseconds
const FADE_IN = { opacity: [0, 1] };

// `causes` are [activity, periods moved], each after the one that has pushed it. Returns the animations.
function animateStep(view, causes) {
  const svg = view.querySelector("svg"), all = (selector) => [...svg.querySelectorAll(selector)];
  if (!svg || matchMedia("(prefers-reduced-motion: reduce)").matches) return [];
  const beats = [[all(".prpsp-removed"), FADE_IN]];
  for (const [activity, periods] of causes) {
    const bars = all(`[data-link="${activity}"]`), from = `translateX(${-periods * svg.dataset.unit}px)`;
    const names = all("text").filter((text) => bars.some((bar) => isWrittenOn(text, bar)));
    beats.push([all(`.prpsp-into-${activity}`), FADE_IN], [[...bars, ...names], { transform: [from, "none"] }]);
  }
  const timing = (beat) => ({ delay: beat * BEAT, duration: BEAT, fill: "backwards", easing: "ease-in-out" });
  return beats
    .filter(([shapes]) => shapes.length)
    .flatMap(([shapes, keyframes], beat) => shapes.map((shape) => shape.animate(keyframes, timing(beat))));
}

function isWrittenOn(text, bar) {
  const of = (shape, name) => Number(shape.getAttribute(name));
  const [dx, dy] = [of(text, "x") - of(bar, "x"), of(text, "y") - of(bar, "y")];
  return Math.abs(dx - of(bar, "width") / 2) < 1 && dy > 0 && dy < of(bar, "height");
}

