// The objects of a long table, which are too many for a disc each.

import { DIMMED, channelsOf } from "./dots.js";

// With more than this in view, an object is one pixel.
export const CROWDED = 20_000;
const SELECTED = 1 << 30;

/** A pixel has the colour of a random one of its objects, and is the stronger the more it has. */
export class Crowd {
  /** The objects in view, if they are not too many for discs. @type {Uint32Array | null} */
  inView = null;
  #found = new Uint32Array(CROWDED);
  /** For each pixel, the winner's lot and colour code, and the number of objects. */
  #cells = new Int32Array();

  /** See where the objects fall in an image. @param {ImageData} image @param {import("./dots.js").Dots} dots @param {number} density */
  count({ width, height }, { at, scene: { codes }, lit }, density) {
    if (this.#cells.length !== 2 * width * height) this.#cells = new Int32Array(2 * width * height);
    const [cells, found] = [this.#cells.fill(0), this.#found];
    let total = 0;
    for (let i = 0; i < codes.length; i++) {
      const x = at[2 * i] * density;
      const y = at[2 * i + 1] * density;
      if (!(x >= 0 && y >= 0 && x < width && y < height)) continue;
      if (total < CROWDED) found[total] = i;
      total++;
      const cell = 2 * ((y | 0) * width + (x | 0));
      // The lot is a hash, so that the order of the rows favours no colour.
      const lot = ((Math.imul(i, 0x9e3779b1) >>> 2) & 0x3fff0000) | codes[i] | (!lit || lit[i] ? SELECTED : 0);
      if (lot > cells[cell]) cells[cell] = lot;
      cells[cell + 1]++;
    }
    this.inView = total <= CROWDED ? found.subarray(0, total) : null;
  }

  /** Write what was counted into that image. @param {ImageData} image @param {string[]} colors */
  shade({ data }, colors) {
    const [cells, channels] = [this.#cells, colors.map(channelsOf)];
    let most = 1;
    for (let cell = 1; cell < cells.length; cell += 2) most = Math.max(most, cells[cell]);
    const strengths = Array.from({ length: 256 }, (_, step) => 110 + 145 * Math.min(1, 1.6 * Math.sqrt(step / 255)));
    for (let cell = 0; cell < cells.length; cell += 2) {
      if (!cells[cell + 1]) continue;
      const color = channels[cells[cell] & 0xffff];
      data[2 * cell] = color[0];
      data[2 * cell + 1] = color[1];
      data[2 * cell + 2] = color[2];
      data[2 * cell + 3] = strengths[((255 * cells[cell + 1]) / most) | 0] * (cells[cell] & SELECTED ? 1 : DIMMED);
    }
  }
}
