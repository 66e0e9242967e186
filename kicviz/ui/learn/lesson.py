"""What a lesson is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from kicviz.view.settings import Query


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """Its texts are Markdown, and the page shows them in this order.

    Attributes
    ----------
    short : its name in the list of lessons.
    task : something to do with the picture.
    shows : what that shows, in plain words.
    formula : the same in LaTeX, and ``symbols`` says what its letters stand for.
    question : one that the picture answers. The ``answer`` is hidden until it is asked for.
    picture : draws it from the link's parameters. It runs again, alone, after each gesture.
    """

    short: str
    title: str
    task: str
    shows: str
    formula: str
    symbols: str
    question: str
    answer: str
    picture: Callable[[Query], None]
