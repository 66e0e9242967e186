// The page's colours, and the ramps that scores are painted with.

const probe = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

export function rgb(colour) {
  probe.clearRect(0, 0, 1, 1);
  probe.fillStyle = colour;
  probe.fillRect(0, 0, 1, 1);
  return [...probe.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}

// A function from a place between 0 and 1 to [r, g, b].
function ramp(colours) {
  const stops = colours.map(rgb);
  return (place) => {
    const at = Math.min(Math.max(place, 0), 1) * (stops.length - 1);
    const index = Math.min(Math.floor(at), stops.length - 2);
    const [from, to] = [stops[index], stops[index + 1]];
    return from.map((value, channel) => Math.round(value + (to[channel] - value) * (at - index)));
  };
}

export function readTheme(element, palette) {
  const style = getComputedStyle(element);
  const background = style.getPropertyValue("--st-background-color");
  const dark = rgb(background)[1] < 128;
  const mode = dark ? "dark" : "light";
  return {
    dark,
    background,
    font: style.fontFamily,
    ink: dark ? "#ffffff" : "#10141c",
    cut: palette.cut,
    selected: palette.selected,
    classes: palette.classes,
    field: ramp(palette.field[mode]),
    score: ramp(palette.score[mode]),
  };
}
