"""Chapters 11 and 12: reading a simulation, and planning a study."""

import math
from fractions import Fraction

from exams.bank.common import slope
from exams.draws import Draw, require
from exams.flaws import Results, Rework, Step, find_the_flaw
from exams.numerals import table
from exams.questions import Kind, Sheet, question


@question("Five runs", Kind.CALCULATION, 11)
def five_runs(draw: Draw, sheet: Sheet) -> None:
    spacing = draw.choice([20, 50, 100])
    eta, runs = spacing + 1, []
    for count in draw.sample([0, 1, 1, 1, 2, 2, 3], 5):
        near = [eta + draw.integer(-3, 3)] if count else []
        far = [eta + draw.choice([-1, 1]) * draw.integer(8, spacing - 2) for _ in range(count - 1)]
        runs.append(sorted(near + far))
    require(all(len(set(run)) == len(run) for run in runs))
    errors = [Fraction(max((abs(t - eta) for t in run), default=spacing), spacing) for run in runs]
    nearest = [Fraction(min((abs(t - eta) for t in run), default=spacing), spacing) for run in runs]
    rows: list[list[object]] = [["Estimates", *(run or "none" for run in runs)]]
    sheet.give(spacing=spacing, T=2 * spacing, eta=eta, runs=runs)
    sheet.give(results=table(["Run", "1", "2", "3", "4", "5"], rows))
    crowded = sum(len(run) > 1 for run in runs)
    require(crowded >= 2)
    sheet.find(errors=errors, median=sorted(errors)[2], nearest=nearest, crowded=crowded)
    sheet.find(nearest_median=sorted(nearest)[2])

    sheet.begin(r"""A series of @T snapshots has one change point, $\eta = @eta$, so
        $\Delta = @spacing$. Binary segmentation is run on five simulated copies. A run's scaled
        error is its Hausdorff distance from the truth over $\Delta$, or 1 if it has no estimate.

        @results""")
    sheet.ask(
        "Find the five scaled errors, and their median.",
        (1, r"With one change, the distance is that of the *worst* estimate: $@errors:d$."),
        (1, "The median is $@median:d$."),
        mistake="Using each run's best estimate.",
    )
    sheet.ask(
        "Do the same with only the nearest estimate of each run, again scoring 1 for none.",
        (1, "The errors are $@nearest:d$, and their median is $@nearest_median:d$."),
        mistake="Dropping a run that has no estimate.",
    )
    sheet.ask(
        """Is the main trouble here a weak statistic, or a badly set threshold? Give your evidence,
        and say what you would change.""",
        (1, "The threshold. The change is found closely, but @crowded runs have false alarms too."),
        (1, "Raise it, while watching that more runs do not come back empty."),
        mistake="Concluding from large errors alone that the change is too faint.",
    )


@question("Signal against noise", Kind.FLAW, 8, 9, 11)
def signal_against_noise(draw: Draw, sheet: Sheet) -> None:
    root, new_root = draw.sample([6, 12, 30, 60], 2)  # of the number of entries
    spacing, new_spacing = draw.sample([40, 60, 120, 200, 240], 2)
    odds, rise = draw.choice([2, 3, 5]), draw.fraction("1/2 1/3 1/4 1/5")
    scale = 2 / slope(odds)
    sheet.give(users=root**2 // 3, odds=odds, B=scale, rise=rise, spacing=spacing)
    sheet.find(new_needed=math.ceil(12 * scale**2 / (new_root * rise**2)))

    def work(flaw: int, users: int, spacing: int) -> Results:
        root = math.isqrt(3 * users)
        noise = root * scale ** (1 if flaw == 1 else 2)
        norm = (root * rise * (slope(odds) if flaw == 2 else 1)) ** 2
        height = norm * spacing / (2 if flaw == 3 else 4)
        return noise, norm, height, height / noise

    setting = r"""Each of @users users reports a row of 3 entries by the row mechanism, at
        $\alpha = \log @odds$, so that $B = @B$. Take the reported entries to be uncorrelated, with
        the variance $B^2$. In *one* series, every entry's probability rises by $@rise$, with
        $\Delta = @spacing$ snapshots on each side. The series is dealt into odd and even halves,
        and the score is the inner product of their CUSUMs. How high is the tent, in standard
        deviations of the score when nothing changes?"""
    steps = [
        Step(
            r"""With no change and $N$ entries, the score has the standard deviation
            $B^2\sqrt N = @step1$.""",
            r"""With no change and $N$ entries, the score has the standard deviation
            $B\sqrt N = @step1$.""",
            """Each term is a product of two independent noises, so its variance is $B^4$. The step
            gives the spread of a sum of single reports.""",
        ),
        Step(
            r"The reports' means rise by the full $@rise$, so $\kappa^2 = @step2$.",
            r"The reports' means rise by $1 - 2q$ times $@rise$, so $\kappa^2 = @step2$.",
            "The row mechanism is unbiased: the factor $B$ has already undone the shrinking.",
            doubt="because flipping shrinks a change. The factor $B$ has undone that.",
        ),
        Step(
            r"The sides have $l = r = \Delta/2$, so the height is $\kappa^2lr/(l + r) = @step3$.",
            r"The sides have $l = r = \Delta$, so the height is $\kappa^2lr/(l + r) = @step3$.",
            r"Dealing the series in two leaves each half only $\Delta/2$ snapshots on each side.",
            doubt=r"for halving $\Delta$. Each half of the series has every second snapshot.",
        ),
        Step("The ratio of the height to the standard deviation is $@step4$."),
    ]
    rework = Rework(
        {"users": new_root**2 // 3, "spacing": new_spacing},
        r"Now let there be @users users, and let $\Delta = @spacing$.",
        mistake="Taking $N$ for the number of users. Each has three entries.",
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.ask(
        r"""With the @new_users users of (b), the threshold is three of those standard deviations.
        What is the least whole $\Delta$ at which the tent reaches it? (Do not insist that $\Delta$
        be even.)""",
        (2, r"We need $@new_step2\,\Delta/4 \ge 3 \times @new_step1$, so $\Delta = @new_needed$."),
        mistake=r"Letting the noise grow with $\Delta$. The CUSUM is scaled so that it does not.",
    )


@question("Exponents from a table", Kind.CALCULATION, 12)
def exponents(draw: Draw, sheet: Sheet) -> None:
    base = draw.choice([320, 480, 640, 800, 960, 1600])
    powers = [draw.fraction("1 2"), draw.fraction("0 1/2 1"), draw.fraction("1 2")]
    factors = [draw.choice([2, 4]), draw.choice([4, 16]), draw.choice([2, 4])]
    plan = [draw.choice([2, 4]), draw.choice([4, 16]), draw.choice([2, 4])]

    def gain(factor: int, power: Fraction) -> int:
        return math.isqrt(factor ** int(2 * power))

    spacings = [base // gain(factor, power) for factor, power in zip(factors, powers, strict=True)]
    rho, nodes, alpha = Fraction(1, 20), 25, Fraction(1, 10)
    rows: list[list[object]] = [
        [rho, nodes, alpha, base],
        [rho * factors[0], nodes, alpha, spacings[0]],
        [rho, nodes * factors[1], alpha, spacings[1]],
        [rho, nodes, alpha * factors[2], spacings[2]],
    ]
    sheet.give(rows=rows, rho=rho * plan[0], n=nodes * plan[1], alpha=alpha / plan[2])
    sheet.give(results=table([r"$\rho$", "$n$", r"$\alpha$", r"$\Delta$"], rows, decimal=True))
    gains = [gain(factor, power) for factor, power in zip(plan, powers, strict=True)]
    sheet.find(factors=factors, falls=[base // spacing for spacing in spacings], powers=powers)
    sheet.find(gains=gains, spacing=Fraction(base * gains[2], gains[0] * gains[1]))
    sheet.find(theory=Fraction(base * plan[2] ** 2, plan[0] ** 2 * plan[1]))
    require(powers != [2, 1, 2])

    sheet.begin(r"""The table is invented. It gives the spacing $\Delta$ at which some method
        succeeds in three runs of four. The jump $\kappa_0$ is the same throughout. Suppose that the
        boundary has the form $\rho^an^b\alpha^c\Delta = \text{constant}$.

        @results""")
    sheet.ask(
        "Find $a$, $b$ and $c$.",
        (
            3,
            r"""Against the first row, the others multiply $\rho$, $n$ and $\alpha$ by $@factors$,
            and divide $\Delta$ by $@falls$. So $(a, b, c) = (@powers)$. (One mark each.)""",
        ),
        mistake=r"Giving negative exponents. They are on the same side as $\Delta$.",
    )
    sheet.ask(
        r"Predict the spacing for $\rho = @rho:d$, $n = @n$ and $\alpha = @alpha:d$.",
        (1, r"Against the first row, the three changes are worth the factors $@gains$."),
        (1, r"Divide by the first two, and multiply by the last: $\Delta = @spacing:d$."),
        mistake=r"Letting a smaller $\alpha$ shorten the study.",
    )
    sheet.ask(
        """What are the three exponents of the boundary under edge privacy? Starting from the first
        row, what spacing would they predict in (b)? Give one reason why a fitted exponent may miss
        the theory's, even if the theory is right and there is no Monte Carlo error.""",
        (1, r"The boundary is $\kappa_0^2\rho^2n\Delta\alpha^2 \asymp 1$, so they are 2, 1 and 2."),
        (1, r"They predict $\Delta = @theory:d$."),
        (
            1,
            r"""Over a short range, a drifting constant such as $1 - \theta$ looks like a power.
            (Also accept a logarithmic factor, or that $\alpha^2$ is right only for small
            $\alpha$.)""",
        ),
        mistake=r"Giving $\rho$ the exponent 1, which it has with no privacy.",
    )


@question("The planner", Kind.PROOF, 12)
def planner(draw: Draw, sheet: Sheet) -> None:
    # The two groups' terms are the short sides of a right-angled triangle, so the root is whole.
    sides = draw.sample(draw.choice([(3, 4), (6, 8), (5, 12), (8, 15)]), 2)
    variances = [draw.fraction("1/4 1/2 1"), draw.fraction("1/4 1/2 1")]
    counts = [(2 * side / variance) ** 2 for side, variance in zip(sides, variances, strict=True)]
    rise = draw.fraction("0.05 0.1 0.2 0.25")
    require(variances[0] != variances[1] and max(counts) <= 2500)
    sheet.give(moving=counts[0], still=counts[1], v1=variances[0], v2=variances[1], rise=rise)
    root, signal = 2 * math.isqrt(sides[0] ** 2 + sides[1] ** 2), counts[0] * rise**2
    sheet.find(root=root, signal=signal, spacing=math.ceil(22 * root / signal), part=2 * sides[0])
    sheet.find(shorter=math.ceil(22 * 2 * sides[0] / signal))

    sheet.begin(r"""Entry $i$ of an unbiased report has the variance $\sigma_i^2 > 0$, and its mean
        changes by $d_i$. There are $N$ entries. The planner asks for
        $$\Delta = 22\,\frac{\sqrt{\sum_i\sigma_i^4}}{\sum_id_i^2}$$
        snapshots on each side of the change.""")
    sheet.ask(
        r"""Fix the $d_i$ and the average $\bar\sigma^2$ of the variances. Prove that $\Delta$ is
        least when all the variances are equal.""",
        (
            2,
            r"""$\sum\sigma_i^4 = N(\bar\sigma^2)^2 + \sum(\sigma_i^2 - \bar\sigma^2)^2$, since the
            cross terms add up to 0. (Cauchy–Schwarz does as well.)""",
        ),
        (1, "The last sum is never negative, and is 0 just when the variances are equal."),
        mistake="Checking one example, or two entries only.",
    )
    sheet.ask(
        r"""An undirected network on $n$ nodes has $N = n(n + 1)/2$. Let each entry have the same
        $\sigma^2$ and $d$, whatever $n$ is. Show that $n\Delta$ tends to a limit, and find it.""",
        (1, r"$\Delta = 22\sigma^2\sqrt N/(Nd^2) = 22\sigma^2/(d^2\sqrt N)$."),
        (1, r"As $\sqrt N/n \to 1/\sqrt2$, the limit is $22\sqrt2\,\sigma^2/d^2$."),
        mistake=r"Taking $N = n^2$, and losing the $\sqrt2$.",
    )
    sheet.ask(
        r"""In a study, @moving entries have the variance $@v1$ and change by $@rise:d$. The other
        @still have the variance $@v2$ and stay still. Find $\Delta$, rounded up. What would it be
        if we knew which entries stay still, and left them out?""",
        (1, r"$\sqrt{\sum\sigma_i^4} = @root$ and $\sum d_i^2 = @signal:d$."),
        (1, r"So $\Delta = @spacing$."),
        (1, r"Without the still entries the root is @part, and $\Delta = @shorter$."),
        mistake="Adding the variances, and not their squares.",
    )
