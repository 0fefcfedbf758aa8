// What the explorer and the exported page share.
const KEYS = {
  ArrowRight: "forward", ArrowLeft: "back", Home: "first", End: "last", ArrowDown: "skip", n: "incumbent",
};

// Draws a figure in the colours of the page.
function paint(Plotly, element, spec, onPick, width = element.clientWidth) {
  const { data, layout } = structuredClone(spec); // plotly writes into what it is given
  layout.width = width;
  layout.font.color = getComputedStyle(element).color;
  layout.paper_bgcolor = layout.plot_bgcolor = "rgba(0,0,0,0)";
  // plotly's own click event relies on a hover that has come first, and so misses quick clicks.
  element.onpointerdown = (event) => {
    const link = event.button === 0 ? linkAt(element, event) : undefined;
    if (link !== undefined) onPick(link);
  };
  return Plotly.react(element, data, layout, { displayModeBar: false, typesetMath: false, doubleClick: false });
}

// What the mark nearest to the pointer stands for, if one is near enough.
function linkAt(element, { clientX, clientY }) {
  const { margin, width, height, xaxis, yaxis } = element.layout, box = element.getBoundingClientRect();
  const share = (value, [first, last]) => (value - first) / (last - first);
  let link, least = 14;
  for (const { x, y, customdata = [] } of element.data) {
    customdata.forEach((each, at) => {
      const left = box.left + margin.l + share(x[at], xaxis.range) * (width - margin.l - margin.r);
      const top = box.top + height - margin.b - share(y[at], yaxis.range) * (height - margin.t - margin.b);
      const distance = Math.hypot(left - clientX, top - clientY);
      if (distance < least) [link, least] = [each, distance];
    });
  }
  return link;
}

