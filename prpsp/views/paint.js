// What the explorer and the exported page share.
const KEYS = {
  ArrowRight: "forward", ArrowLeft: "back", Home: "first", End: "last", ArrowDown: "skip", n: "incumbent",
};

// Draws a figure in the colours of the page.
function paint(Plotly, element, spec, onPick) {
  const { data, layout } = structuredClone(spec); // plotly writes into what it is given
  layout.width = element.clientWidth;
  layout.font.color = getComputedStyle(element).color;
  layout.paper_bgcolor = layout.plot_bgcolor = "rgba(0,0,0,0)";
  const isNew = !element.on;
  const drawn = Plotly.react(element, data, layout, { displayModeBar: false, typesetMath: false, doubleClick: false });
  if (isNew) {
    element.on("plotly_click", ({ points }) => {
      if (points[0].customdata !== undefined) onPick(points[0].customdata);
    });
  }
  return drawn;
}

