"""A phone, and fingers on it. The touches are the browser's own input, so they scroll as usual."""

from itertools import pairwise

import numpy as np

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def touch(page, *paths, steps=6):
    """Move one finger along each path of places, all at once, and then lift them."""
    session = page.context.new_cdp_session(page)

    def send(kind, places):
        points = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(places)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    stops = np.array(paths, float).swapaxes(0, 1)
    for count in range(1, len(paths) + 1):
        send("touchStart", stops[0, :count].tolist())
    for start, end in pairwise(stops):
        for places in np.linspace(start, end, steps + 1)[1:]:
            send("touchMove", places.tolist())
    if len(stops) > 1:
        page.wait_for_timeout(120)  # A finger that lifts while it moves would fling the page.
    send("touchEnd", [])
    session.detach()


def swipe_up(page, locator, pixels=120):
    """Swipe from the middle of an element. Return how far that moved it up the window."""
    locator.wait_for()
    locator.evaluate("(element) => element.scrollIntoView({ block: 'center' })")
    box = locator.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch(page, [(x, y), (x, y - pixels)])
    return box["y"] - locator.bounding_box()["y"]
