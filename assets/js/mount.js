// The entry point of every view. Streamlit calls it on each rerun that changes the view's data;
// the view itself is made once, and so keeps its zoom, its focus and any drag in progress.
import { el } from "./dom.js";
import { readTheme } from "./theme.js";

const views = new WeakMap();

export async function mount({ data, parentElement, setStateValue }) {
  const { default: View } = await import(`./${data.module}.js`);
  if (!views.has(parentElement)) {
    const root = el("div", { class: `view ${data.module}` });
    parentElement.append(root);
    // An event is sent as state, with an id of its own: a trigger can be lost if reruns overlap.
    const send = (value) => setStateValue("event", { id: Math.random(), value });
    views.set(parentElement, { root, view: new View(root, send) });
  }
  const { root, view } = views.get(parentElement);
  const theme = readTheme(root, data.palette);
  root.classList.toggle("dark", theme.dark);
  root.style.setProperty("--cut", theme.cut);
  root.style.setProperty("--selected", theme.selected);
  view.update(data, theme);
  return () => {
    view.destroy?.();
    root.remove();
    views.delete(parentElement);
  };
}
