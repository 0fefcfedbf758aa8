// Connects the front end to a notebook's kernel.
function render({ model, el }) {
  const explorer = mount(el, (event, value) => model.send({ event, value }));
  // The content is empty while the widget closes.
  const show = () => model.get("_content").slots && explorer.show(model.get("_content"), model.get("_overview"));
  model.on("change:_content", show);
  model.on("msg:custom", explorer.keep);
  // This comes when the kernel restarts. The picture that is stored beside the widget then takes its place.
  model.on("comm_live_update", () => el.classList.add("prpsp-stale"));
  show();
  return () => {
    model.off("change:_content", show);
    model.off("msg:custom", explorer.keep);
    explorer.stop();
  };
}

export default { render };
