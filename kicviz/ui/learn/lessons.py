"""The table of lessons. A lesson's key is its link, so it never changes.

tests/view/test_lessons.py checks what they claim.
"""

from functools import partial

from kicviz.ui.learn import real_tables
from kicviz.ui.learn.lesson import Lesson
from kicviz.ui.learn.showing import show_play
from kicviz.view.lessons import lines, planes

LESSONS = {
    "polynomial": Lesson(
        short="The score",
        title="Why the score is low on the data",
        task="Drag the probe from among the points to the far edge. Watch the orange lines shrink.",
        shows="The blue curve is a polynomial. It must be 1 at the probe, and stays as near to 0 "
        "on the points as it can. Among the points it cannot be small, because it lifts the "
        "probe's neighbours with it. Far from them it can, if its degree lets it bend. So one "
        "over its mean square is an outlier score: the **inverse Christoffel function**, or "
        "**IC**.",
        formula=r"\frac{1}{q(x)} = \min_{P(x) = 1} \; \frac{1}{n} \sum_{i=1}^{n} P(x_i)^2",
        symbols="$q(x)$ is the score at $x$. $P$ is any polynomial of degree $d$ or less, and "
        "$x_1, \\dots, x_n$ are the points.",
        question="Put the probe in the gap, at 0.2. What is the lowest degree that scores it "
        "above the mean?",
        answer="**2.** At $d = 1$ the curve is a straight line, which cannot be high in the middle "
        "and low on both sides. There $q$ is 1 plus the squared Mahalanobis distance, and the gap "
        "looks the most ordinary place of all. A parabola can bend down to both groups.",
        picture=partial(show_play, lines.POLYNOMIAL),
    ),
    "level-sets": Lesson(
        short="Level sets",
        title="Flood the landscape",
        task="Lower the water, and raise it again. Then change the degree.",
        shows="With two columns, the score is a landscape, and the points lie in its valleys. "
        "Flood it, and the blue water takes the shape of the data. The flooded part is a "
        "**level set**. Points beyond its red shore stay dry: they are the outliers.",
        formula=r"\text{water} = \{\, x : q(x) \le t \,\}",
        symbols="$q(x)$ is the score at $x$, and $t$ is the height of the water.",
        question="A point in the middle of the ring would be odd. From which degree is that place "
        "dry?",
        answer="**From 2.** At $d = 1$ the landscape is a bowl, and the middle is its deepest "
        "place. From $d = 2$ a hill rises there, and the water becomes a moat.",
        picture=partial(show_play, planes.LEVELS),
    ),
    "growth": Lesson(
        short="Why IC stops",
        title="Why IC stops",
        task="A small picture of a digit has 784 pixels, and each is a column. Take columns away "
        "until the dot falls below the red line.",
        shows="A polynomial has a term for each product of up to $d$ columns. To find the smallest "
        "one, IC needs a table $M$ with a number for each pair of *terms*, and that soon outgrows "
        "any computer. A table $K$ with a number for each pair of *rows* does not grow with the "
        "columns at all. The next lesson uses only that table.",
        formula=r"q(x) = v(x)^\top M^{-1} v(x), \quad s = \binom{p + d}{d}",
        symbols="$v(x)$ lists the $s$ terms at $x$, and $M$ is the mean of $v v^\\top$ over the "
        "points.",
        question="At degree 2, how many columns can IC take?",
        answer="**139**, which make 9,870 terms. That is not even a picture of 12 × 12 pixels.",
        picture=partial(show_play, lines.GROWTH),
    ),
    "bound": Lesson(
        short="KIC",
        title="KIC works with any number of columns",
        task="Raise $C$ as far as it goes, and then lower it.",
        shows="Add a penalty $\\rho$ for large coefficients. The score can then be computed from "
        "$K$, the table of pairs of rows, however many columns there are. This is the **kernel "
        "inverse Christoffel function**, or **KIC**. A large penalty smooths it. As $C$ grows, the "
        "penalty shrinks, and KIC rises to meet IC.",
        formula=r"\frac{1}{\text{KIC}(x)} = \min_{P(x) = 1} \frac{\sum_i P(x_i)^2"
        r" + \rho \lVert P \rVert^2}{n}",
        symbols="$C$ sets the penalty: $\\rho = \\lVert K \\rVert_F / (C \\sqrt{n})$. $\\lVert P "
        "\\rVert$ is the size of the coefficients.",
        question="Is there a $C$ at which KIC rises above IC anywhere?",
        answer="**No.** The penalty can only raise the minimum, and the score is one over that "
        "minimum. KIC is a lower bound on IC.",
        picture=partial(show_play, lines.BOUND),
    ),
    "kernels": Lesson(
        short="Kernels",
        title="Another way to compare two rows",
        task="Eight outliers lie around three groups. Slide the width σ from end to end, and count "
        "the pools.",
        shows="KIC only needs a number for how alike two rows are, which is called a **kernel**. "
        "The Gaussian or **RBF** kernel calls rows alike if they are within about σ of each other, "
        "so the score is low within that distance of the points. With a small σ, the water breaks "
        "into many pools, and ordinary points look like outliers. With a large σ, the pools merge "
        "into one.",
        formula=r"k(x, y) = \exp\!\big(-\lVert x - y \rVert^2 / \, 2\sigma^2\big)",
        symbols="It is 1 for equal rows, and near 0 for distant ones. KIC with this kernel is "
        "**KIC-RBF**. The water leaves the eight highest scores dry, and any that tie with them.",
        question="One outlier lies in the very middle. Does a large σ find it?",
        answer="**No.** A large σ joins the three groups into one pool, as the polynomial does, "
        "and that covers the outlier. At σ = 0.4 each group has a pool, and all eight outliers are "
        "dry.",
        picture=partial(show_play, planes.KERNELS),
    ),
    "ridge": Lesson(
        short="Rebuilding",
        title="Rebuild a point from the others",
        task="Drag the probe onto the points, and then away to a corner.",
        shows="Here is KIC-RBF seen another way. Each point is a bump of width σ, and so is the "
        "probe. Try to build the probe's bump by :orange[**adding**] and "
        ":violet[**subtracting**] the others. Among the points, most of it can be built. Far "
        "away none of them helps. The score is what is left over, times $n / \\rho$.",
        formula=r"\min_\theta \; \big\lVert {\textstyle\sum_i} \theta_i v_i - v \big\rVert^2"
        r" + \rho \lVert \theta \rVert^2",
        symbols="This is what is left over: a ridge regression. $v$ is the probe's bump, $v_i$ "
        "are the points', and $\\theta_i$ their weights.",
        question="Does the score keep rising as the probe goes further away?",
        answer="**No.** At most the whole probe is left over, so the score levels off at "
        "$n / \\rho$. KIC-RBF cannot tell far from very far. A polynomial's score rises without "
        "end.",
        picture=partial(show_play, planes.RIDGE),
    ),
    "filtering": Lesson(
        short="Filtering",
        title="Outliers that hide each other",
        task="The clump is far from the rest, yet mostly under water. Lower the kept fraction, a "
        "step at a time.",
        shows="Outliers in a clump lower each other's scores, so they are not the highest. The "
        "cure is to score twice: drop the highest scores, fit again on the points that are kept, "
        "and score them all again. The dropped points are crossed out. Once the clump is among "
        "them, its scores rise.",
        formula=r"n_{\text{kept}} = \lfloor \text{keep} \cdot n \rfloor",
        symbols="The score is KIC at degree 2. The water leaves the 20 highest scores dry.",
        question="The clump is 7% of the points. Is it enough to drop 10%?",
        answer="**No.** The edge of the cloud goes first, and only half of the clump with it. The "
        "other half still keeps the clump's scores low. Drop 15%, and the whole clump is dry.",
        picture=partial(show_play, planes.FILTERING),
    ),
    "tsne": real_tables.TSNE,
    "cell": real_tables.CELL,
    "sandbox": Lesson(
        short="Sandbox",
        title="Try to fool them",
        task="Click an empty place to add a point. Drag a point to move it, and click one to "
        "remove it.",
        shows="All three methods see the same points. For IC and KIC, the score keeps rising away "
        "from them. For KIC-RBF it levels off, and a small σ gives each group a pool of its own. "
        "The link keeps your points, so you can share what you find.",
        formula=r"\text{KIC}(x) = \tfrac{n}{\rho} \big(k(x, x)"
        r" - k_x^\top (K + \rho I)^{-1} k_x\big)",
        symbols="This is how KIC is computed. $K$ holds the kernel of each pair of points, and "
        "$k_x$ that of $x$ with each point.",
        question="Add a point in a corner, and all three leave it dry. Can you hide it by adding "
        "neighbours?",
        answer="**From KIC-RBF, yes,** if σ is small: one or two close neighbours are enough to "
        "make a pool. A polynomial of low degree cannot bend that much for so few points, so KIC "
        "keeps some of them dry.",
        picture=partial(show_play, planes.SANDBOX),
    ),
}
