// The colours of a picture: the host's for the page, and kicviz/view/palette.py's for the data.

/**
 * The host's part, as CSS values.
 * @typedef {object} Look
 * @property {boolean} dark
 * @property {string} background
 * @property {string} text
 * @property {string} accent
 * @property {string} font
 * @property {string} [covered] How much of the window's top the host's own bar hides.
 */

/**
 * @typedef {object} Palette
 * @property {string} cut
 * @property {string} selected
 * @property {string} muted
 * @property {string[]} classes
 * @property {Record<"light" | "dark", string[]>} bands One colour for each band of a landscape.
 * @property {Record<"light" | "dark", string[]>} shades The colours of points by their score.
 */

/** @typedef {ReturnType<typeof themeOf>} Theme */

/** Red, green and blue. @param {string} colour as #rrggbb */
export function rgb(colour) {
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

/** @param {Look} look @param {Palette} palette */
export function themeOf(look, palette) {
  const mode = look.dark ? "dark" : "light";
  const ink = look.dark ? "#ffffff" : "#10141c";
  return { ...look, ...palette, ink, bands: palette.bands[mode], shades: palette.shades[mode] };
}
