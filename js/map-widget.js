// The map as a layer on a widget's figure. Its traits are those of `views/layer.py`.

import { tell } from "./link.js";
import { MapCanvas } from "./map.js";

const ARRAYS = ["objects", "codes", "labels", "sizes", "clusters"];
const ASK_MILLISECONDS = 60;

/** @param {{model: import("./link.js").Model, el: HTMLElement}} context */
function render({ model, el }) {
  const life = new AbortController();
  /** A copy, since a typed array must start at a multiple of its item's size. @param {string} name */
  const bytes = (name) => {
    /** @type {DataView} */
    const view = model.get(name);
    return /** @type {ArrayBuffer} */ (view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
  };

  // A tooltip shows at once what is known here. The kernel adds to it, if it is free.
  let detail = { index: -1, text: "" };
  let timer = 0;
  /** @param {number} index */
  const describe = (index) => {
    if (detail.index === index) return detail.text;
    clearTimeout(timer);
    timer = window.setTimeout(() => tell(model, { type: "hover", index }), ASK_MILLISECONDS);
    const { names, groups } = model.get("subject");
    const cluster = map.scene?.labels[index];
    const named = cluster === undefined ? "" : map.scene?.clusterNames[cluster];
    const lines = [names[index], groups[index] && `group: ${groups[index]}`];
    if (cluster !== undefined) lines.push(`${map.scene?.noun} ${cluster}${named ? `: ${named}` : ""}`);
    return lines.filter(Boolean).join("\n");
  };

  /** @type {import("./map.js").Listeners} */
  const listeners = {
    describe,
    select: (mask) => tell(model, { type: "select" }, [mask.slice().buffer]),
    turn: (turn) => tell(model, { type: "turn", turn }),
  };
  if (model.get("draggable")) listeners.drag = (cluster, by) => tell(model, { type: "drag", cluster, by });
  const map = new MapCanvas(el, listeners, life.signal);

  let due = false;
  const showScene = () => {
    due = false;
    detail = { index: -1, text: "" };
    if (!model.get("scene").colors) return;
    map.names = model.get("scene").named ? model.get("subject").names : [];
    map.show({
      ...model.get("scene"),
      objects: new Float32Array(bytes("objects")),
      codes: new Uint16Array(bytes("codes")),
      labels: new Uint16Array(bytes("labels")),
      sizes: new Uint8Array(bytes("sizes")),
      clusters: new Float32Array(bytes("clusters")),
    });
  };
  // One message changes several traits, and each has an event of its own.
  const changed = () => {
    if (!due) queueMicrotask(showScene);
    due = true;
  };
  const showSelection = () => map.highlight(new Uint8Array(bytes("selected")));
  /** @param {{index: number, text: string}} message */
  const answered = (message) => {
    detail = message;
    map.point();
  };

  /** @type {Record<string, (message?: any) => void>} */
  const events = { "change:selected": showSelection, "msg:custom": answered };
  for (const name of [...ARRAYS, "scene", "subject"]) events[`change:${name}`] = changed;
  for (const [event, listener] of Object.entries(events)) model.on(event, listener);
  showScene();
  showSelection();
  return () => {
    life.abort();
    clearTimeout(timer);
    for (const [event, listener] of Object.entries(events)) model.off(event, listener);
  };
}

export default { render };
