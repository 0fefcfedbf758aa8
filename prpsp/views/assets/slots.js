// A slot is an element that Python supplies the HTML of, by the name in its data-slot.
function fill(root, slots) {
  const differs = (slot) => slot.dataset.slot in slots && slot.filledWith !== slots[slot.dataset.slot];
  const changed = [...root.querySelectorAll("[data-slot]")].filter(differs);
  for (const slot of changed) {
    const html = (slot.filledWith = slots[slot.dataset.slot]);
    if (slot.hasAttribute("data-patched")) patch(slot, Object.assign(slot.cloneNode(), { innerHTML: html }));
    else slot.innerHTML = html;
  }
  // Only now is anything measured, or the browser would lay the page out once for each slot.
  for (const slot of changed) slot.refilled?.();
}

// Makes an element's children like those of `model`. Replacing them would lose the focus, and a click that has begun.
function patch(element, model) {
  const wanted = [...model.childNodes];
  wanted.forEach((node, at) => {
    const old = element.childNodes[at];
    if (!old) return element.append(node);
    if (old.isEqualNode(node)) return;
    if (old.nodeName !== node.nodeName || !node.attributes || old.type !== node.type) return old.replaceWith(node);
    for (const { name } of [...old.attributes]) if (!node.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of node.attributes) old.setAttribute(name, value);
    patch(old, node);
  });
  while (element.childNodes.length > wanted.length) element.lastChild.remove();
}

// Lets each control show the kernel's value, also where the kernel has refused a change.
function resetControls(root) {
  for (const option of root.querySelectorAll("option")) option.selected = option.defaultSelected;
  for (const input of root.querySelectorAll("input[data-control]:not(:active)")) {
    if (input.type === "checkbox") input.checked = input.defaultChecked;
    else if (!input.isBeingEdited) input.value = input.defaultValue;
  }
}

// Reports a control of a tab as [its name, its value].
function listenToControls(root, report) {
  root.addEventListener("click", ({ target }) => {
    if (target.matches("button[data-control]")) report([target.dataset.control, null]);
    if (target.matches("[data-browses]")) target.nextElementSibling.click();
  });
  root.addEventListener("input", ({ target }) => {
    target.isBeingEdited = target.type === "text";
    if (target.matches("[data-control][type=range]")) report([target.dataset.control, target.value]);
  });
  root.addEventListener("change", ({ target }) => {
    const name = target.dataset.control, values = { checkbox: target.checked, "select-one": target.selectedIndex };
    target.isBeingEdited = false;
    if (name === undefined || target.type === "range") return;
    if (target.type !== "file") return report([name, values[target.type] ?? target.value]);
    const [file] = target.files, reader = new FileReader();
    reader.onload = () => report([name, { name: file.name, content: reader.result.split(",")[1] ?? "" }]);
    if (file) reader.readAsDataURL(file);
  });
}

function reveal(scroller, element, sideways) {
  if (!element) return;
  const outer = scroller.getBoundingClientRect(), inner = element.getBoundingClientRect();
  if (inner.top < outer.top + 14 || inner.bottom > outer.bottom - 28) {
    scroller.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
  if (sideways && (inner.left < outer.left || inner.right > outer.right)) {
    scroller.scrollLeft += inner.left - outer.left - outer.width / 2;
  }
}

