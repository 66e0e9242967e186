"""Two lessons that lead from the plane to real tables: to Explore's map, and to Review."""

from functools import partial

from kicviz.ui.learn.lesson import Lesson
from kicviz.ui.learn.showing import show_play
from kicviz.view.lessons import cell, tsne

TSNE = Lesson(
    short="t-SNE",
    title="Why a t-SNE hides outliers",
    task="Drag the ringed row straight up, far from all the others. Watch it on the map.",
    shows="These rows have three columns and lie on an arched sheet, which a **t-SNE** lays flat. "
    "It puts each row beside its nearest neighbours, and forgets how far away they were. So the "
    "same KIC-RBF finds the row an outlier in the data (dry), but ordinary on the map (under "
    "water). To find outliers in Explore, score on **All features**.",
    formula=r"p_j = \frac{e^{-d_j^2 / 2\sigma^2}}{\sum_k e^{-d_k^2 / 2\sigma^2}}",
    symbols="$p_j$ is the pull towards row $j$, at distance $d_j$. The pulls always add up to 1, "
    f"and $\\sigma$ is set to share them among about {tsne.PERPLEXITY:g} rows. Add the same to "
    "every $d^2$, and nothing changes.",
    question="Is there a place where the map does catch the row?",
    answer="**Yes: beyond either end of the arch.** There its neighbours are on the map's edge, "
    "and it lands outside them. The map shows where a row's neighbours are, not how far it is "
    "from them.",
    picture=partial(show_play, tsne.TSNE),
)

CELL = Lesson(
    short="One cell",
    title="A cell is judged by the rest of its row",
    task="The ring is an Adelie penguin. Drag it straight up, to 5,800 g.",
    shows="Other penguins weigh that much, so a check of the column would pass it. But no Adelie "
    "does. **Review** hides each cell in turn and predicts it from the rest of the row: the orange "
    "bars. The further the row is from them, the higher its score. A row outside the water is "
    "flagged, and Review names the cell that best explains why. Cells that agree with each other "
    "pass, so the water extends beyond the data.",
    formula=r"q(x, y) - q(x) = (y - \hat y)^2 / s^2",
    symbols="A cell $y$ adds this much to the score $q$ of the rest of its row, $x$. $\\hat y$ is "
    "its prediction, and $s$ the usual error. Review turns that error into the odds of a mistake: "
    "a score of 1.5 is about 30 to 1.",
    question="Drag the Adelie into the grey crowd, at 218 mm and 5,200 g. Which cell is blamed?",
    answer="**The species.** No Adelie is that large, but Gentoos are, so one change corrects the "
    "whole row. Press Gentoo, and the water moves to cover it.",
    picture=partial(show_play, cell.CELL),
)
