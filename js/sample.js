// A scene of a sample, among all the objects of a long table.

/** @typedef {import("./scene.js").Scene} Scene */

export const NO_CLUSTER = 0xffff;
const WAITING = "#b4b4b4";

/** The others wait in grey where they last were, if the sample is still there too.
 * @param {Scene} scene @param {Uint32Array} rows @param {number} total @param {Float32Array} last @returns {Scene} */
export function amongAll(scene, rows, total, last) {
  const [left, bottom, right, top] = scene.extent;
  const moved = (/** @type {number} */ row, /** @type {number} */ i) =>
    Math.hypot(last[2 * row] - scene.objects[2 * i], last[2 * row + 1] - scene.objects[2 * i + 1]);
  const stays = last.length === 2 * total && rows.every((row, i) => moved(row, i) < 0.02 * (right - left + top - bottom));
  const objects = stays ? last.slice() : new Float32Array(2 * total).fill(NaN);
  const codes = new Uint16Array(total).fill(scene.colors.length);
  const labels = new Uint16Array(scene.labels.length && total).fill(NO_CLUSTER);
  rows.forEach((row, i) => {
    objects[2 * row] = scene.objects[2 * i];
    objects[2 * row + 1] = scene.objects[2 * i + 1];
    codes[row] = scene.codes[i];
    if (labels.length) labels[row] = scene.labels[i];
  });
  return { ...scene, objects, codes, labels, colors: [...scene.colors, WAITING], front: rows };
}
