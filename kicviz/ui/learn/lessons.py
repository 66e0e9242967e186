"""The table of lessons. A lesson's key is its link, so it never changes."""

from kicviz.ui.learn import charts, playgrounds
from kicviz.ui.learn.lesson import Lesson

LESSONS = {
    "polynomial": Lesson(
        short="Polynomial",
        title="A polynomial that knows where the data is",
        shows="List the powers $v(x) = (1, x, \\dots, x^d)$ and average $v v^\\top$ over the data to get "
        "$M$. The inverse Christoffel function, IC, is then small only where the data lies.",
        formula=r"q(x) = v(x)^\top M^{-1}\, v(x)",
        task="Set $d = 1$: $q$ is 1 plus the squared Mahalanobis distance, and misses the gap. Raise "
        "$d$, and it appears. The mean score is always $s$, the count of powers.",
        picture=charts.polynomial,
    ),
    "level-sets": Lesson(
        short="Level sets",
        title="Level sets",
        shows="In the plane, $q$ is a landscape with the data in its valleys. Flood it to a level $t$, "
        "and the red shore outlines the data. What stays dry is an outlier.",
        formula=r"\{\, x : q(x) \le t \,\}",
        task="Raise $d$. An ellipse becomes a band, and the band closes in. Try the moons too, and drag "
        "the surface to turn it.",
        picture=playgrounds.level_sets,
    ),
    "growth": Lesson(
        short="Why IC stops",
        title="Why IC stops",
        shows="With $p$ features, $v(x)$ holds every monomial up to degree $d$. There are $s$ of them, "
        "and $M$ has $s \\times s$ entries.",
        formula=r"s = \binom{p + d}{d}",
        task="An MNIST image has 784 pixels. Lower $p$ until IC fits. The way out is the Gram matrix "
        "of all products $v(x_i) \\cdot v(x_j)$, which is $n \\times n$ whatever $p$ and $d$ are.",
        picture=charts.growth,
    ),
    "bound": Lesson(
        short="Lower bound",
        title="KIC, a lower bound",
        shows="Add a little $\\rho$ to the diagonal, and the score can be had from the Gram matrix "
        "alone. This kernel form, KIC, never exceeds IC.",
        formula=r"\begin{gathered} v^\top \big(M + \tfrac{\rho}{n} I\big)^{-1} v \;\le\; q(x) \\[4pt]"
        r"\rho = \lVert K \rVert_F \,/\, (C \sqrt{n}) \end{gathered}",
        task="Raise $C$, so that $\\rho$ falls, and KIC rises to meet IC. A small $C$ gives a smoother "
        "score, which cares less about any one point.",
        picture=charts.bound,
    ),
    "ridge": Lesson(
        short="Ridge view",
        title="The ridge view",
        shows="Try to rebuild a probe $x$ as a weighted sum of the data, paying for large weights. KIC "
        "is what is left over, times $n / \\rho$.",
        formula=r"\varphi(x) = \min_\theta \big\lVert {\textstyle\sum_i} \theta_i v_i - v(x) \big\rVert^2"
        r" + \rho \lVert \theta \rVert^2",
        task="Click or drag anywhere. :orange[**Orange**] points are added and :violet[**violet**] ones "
        "subtracted. Far from the data nothing helps, and the whole probe is left: $\\varphi = 1$.",
        picture=playgrounds.ridge,
    ),
    "kernels": Lesson(
        short="Kernels",
        title="Other kernels",
        shows="KIC needs only a kernel, so it need not be a polynomial. With the Gaussian (RBF) kernel, "
        "each point vouches for what lies within about $\\sigma$ of it, and clusters come apart.",
        formula=r"k(x, y) = \exp\!\big(-\lVert x - y \rVert^2 / \, 2\sigma^2\big)",
        task="Press play. Too small a $\\sigma$ crumbles the clusters into an island for each point. "
        "Too large a one draws a single loop, like the polynomial's.",
        picture=playgrounds.kernels,
    ),
    "filtering": Lesson(
        short="Filtering",
        title="Filtering",
        shows="Outliers that come in a clump vouch for each other, and stay inside the cut. So score "
        "once, drop the highest scores, and fit again on the rest.",
        formula=r"n_{\text{second pass}} = \lfloor \text{keep} \cdot n \rfloor",
        task="Lower the kept fraction. Once the whole orange clump is left out of the fit, nothing "
        "vouches for it and it takes over the top of the ranking.",
        picture=playgrounds.filtering,
    ),
    "sandbox": Lesson(
        short="Sandbox",
        title="Sandbox",
        shows="Click empty space to add a point. Drag a point to move it, and click one to remove it. "
        "The link keeps your points.",
        formula=r"\text{KIC}(x) = \tfrac{n}{\rho} \big(k(x, x) - k_x^\top (K + \rho I)^{-1} k_x\big)",
        task="Drag one point far away, and all three methods mark it. Give it a few neighbours: how "
        "many does it take to hide it? Then try a point between the clusters.",
        picture=playgrounds.sandbox,
    ),
}
