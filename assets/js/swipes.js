// Plotly takes every touch on a chart for a drag, which keeps a swipe from scrolling the page. So it
// is not told of touches. A tap still reaches it, as the click that the browser makes of one.
addEventListener(
  "touchstart",
  (event) => {
    if (event.target instanceof Element && event.target.closest(".draglayer")) {
      event.stopPropagation();
    }
  },
  { capture: true, passive: true },
);
