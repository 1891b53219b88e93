"""Chapters 1 to 3: networks, local privacy, and what is protected."""

import math
from fractions import Fraction

from exams.bank.common import column_ratios, flip_chance, slope
from exams.draws import Draw, require
from exams.flaws import Results, Rework, Step, find_the_flaw
from exams.questions import Kind, Sheet, question


@question("Three numbers of a model", Kind.CALCULATION, 1)
def three_numbers(draw: Draw, sheet: Sheet) -> None:
    size1, size2 = draw.integers(2, 2, 4)
    within, new_within = (Fraction(k, 10) for k in draw.sample(range(1, 9), 2))
    between, new_between = (Fraction(k, 10) for k in draw.sample(range(1, 7), 2))
    other = draw.tenths(1, 6)
    lengths = draw.sample(range(10, 45, 5), 3)
    eta1, eta2 = lengths[0] + 1, lengths[0] + lengths[1] + 1
    guesses = sorted([eta1 + draw.integer(-3, 3), eta2 - draw.integer(1, 3), eta2 + 8])
    guesses[-1] -= draw.integer(0, 4)
    sheet.give(size1=size1, size2=size2, T=sum(lengths), eta1=eta1, eta2=eta2, guesses=guesses)
    sheet.give(
        W1=[[within, between], [between, other]],
        W2=[[new_within, between], [between, other]],
        W3=[[new_within, new_between], [new_between, other]],
    )

    rho = max(within, new_within, between, new_between, other)
    moves = [abs(new_within - within), abs(new_between - between)]
    norms = [size1**2 * moves[0] ** 2, 2 * size1 * size2 * moves[1] ** 2]
    require(norms[0] != norms[1])
    misses = [min(abs(guess - eta1), abs(guess - eta2)) for guess in guesses]
    sheet.find(rho=rho, lengths=lengths, spacing=min(lengths), moves=moves, norms=norms)
    sheet.find(jump=min(norms) / (rho * (size1 + size2)) ** 2, misses=misses)
    sheet.find(distance=max(misses), error=Fraction(max(misses), min(lengths)))

    sheet.begin(r"""An undirected network has @size1 nodes in group 1 and @size2 in group 2. Its
        mean is $\Theta_{ij} = W_{g_ig_j}$, where $g_i$ is the group of node $i$, for all $i$ and
        $j$ including $i = j$. There are $T = @T$ snapshots, with the change points
        $\eta_1 = @eta1$ and $\eta_2 = @eta2$. In the three segments $W$ is, in turn,
        $$@W1:d, \qquad @W2:d, \qquad @W3:d.$$""")
    sheet.ask(
        r"Find the sparsity $\rho$ and the spacing $\Delta$.",
        (1, r"The largest entry at any time is $\rho = @rho:d$."),
        (1, r"The segments have the lengths $@lengths$, so $\Delta = @spacing$."),
        mistake="Leaving out the first or the last segment, or making one a snapshot too long.",
    )
    sheet.ask(
        r"""Find $\|D\|_F^2$ for each of the two changes $D$ in $\Theta$. Hence find $\kappa_0^2$,
        where $\kappa_0$ is the smaller $\|D\|_F$ divided by $\rho n$.""",
        (
            2,
            r"""The first change moves $@size1^2$ entries, and the second
            $2 \times @size1 \times @size2$. The moves have the sizes $@moves:d$, so the squared
            norms are $@norms:d$. (One mark each.)""",
        ),
        (1, r"The smaller, over $(@rho:d)^2(@size1 + @size2)^2$, is $\kappa_0^2 = @jump$."),
        mistake=r"Taking the norm of the change in $W$, or counting a pair between groups once.",
    )
    sheet.ask(
        r"""A detector returns the change points $@guesses$. Find their Hausdorff distance $d_H$
        from the truth, and the scaled error $d_H/\Delta$. Why does a small scaled error not show,
        by itself, that a detector is consistent?""",
        (
            2,
            r"""The estimates are $@misses$ from the nearest true change, and each true change has
            an estimate within 3. So $d_H = @distance$, and $d_H/\Delta = @error$.""",
        ),
        (1, "Consistency also asks for the right number of changes. Here there are three for two."),
        mistake="Measuring only from each true change to its nearest estimate.",
    )


@question("The best weights", Kind.PROOF, 1)
def best_weights(draw: Draw, sheet: Sheet) -> None:
    nodes = draw.integer(5, 6)
    edges = draw.edges(nodes, draw.integer(3, 7))
    theta, rise = draw.tenths(1, 5), draw.tenths(1, 4)
    sheet.give(n=nodes, theta=theta, rise=rise, edges=edges)
    pairs, moved = math.comb(nodes, 2), len(edges)
    best = moved * rise**2 / (theta * (1 - theta))
    sheet.find(pairs=pairs, moved=moved, best=best, counting=best * moved / pairs)

    sheet.begin(r"""An undirected network has no edge from a node to itself. Before a change, each
        pair $i < j$ has an edge with probability $\theta$, independently. The change adds $D_{ij}$
        to that probability. For fixed weights $c_{ij}$, not all zero, put
        $S = \sum_{i<j} c_{ij}A_{ij}$. Let $R(c)$ be the square of the change in $\mathbb{E}S$,
        divided by the variance of $S$ before the change.""")
    sheet.show("The pairs that change in part (c)", nodes, edges)
    sheet.ask(
        r"""Show that, with both sums over $i < j$,
        $$R(c) = \frac{(\sum c_{ij}D_{ij})^2}{\theta(1 - \theta)\sum c_{ij}^2}.$$""",
        (1, r"By linearity the mean changes by $\sum c_{ij}D_{ij}$."),
        (
            1,
            r"""The entries $i < j$ are independent, each with variance $\theta(1 - \theta)$, so
            $\operatorname{Var}S = \theta(1 - \theta)\sum c_{ij}^2$.""",
        ),
        mistake="Adding the variances without saying that the entries are independent.",
    )
    sheet.ask(
        r"""Prove that $R(c) \le \|D\|_F^2/\{2\theta(1 - \theta)\}$, where $D$ is the whole
        symmetric matrix of changes. Give weights that attain the bound.""",
        (1, r"By Cauchy–Schwarz, $(\sum c_{ij}D_{ij})^2 \le \sum c_{ij}^2\,\sum D_{ij}^2$."),
        (1, r"$D$ is symmetric with a zero diagonal, so $\sum_{i<j}D_{ij}^2 = \|D\|_F^2/2$."),
        (1, "There is equality when $c$ is $D$, or any other non-zero multiple of it."),
        mistake="Losing the 2: the Frobenius norm counts each pair twice.",
    )
    sheet.ask(
        r"""Let $n = @n$ and $\theta = @theta:d$. The pairs that are joined in the drawing rise by
        $@rise:d$, and the others stay still. Find $R$ for the best weights, and for the weights
        that count all the edges of the network.""",
        (
            1,
            r"""There are @moved pairs that move, so the best $R$ is
            $@moved \times @rise:d^2/\{@theta:d\,(1 - @theta:d)\} = @best$.""",
        ),
        (
            2,
            r"""Counting gives the weight 1 to all @pairs pairs, so
            $R = (@moved \times @rise:d)^2/\{@pairs \times @theta:d\,(1 - @theta:d)\}
            = @counting$.""",
        ),
        mistake="Leaving the still pairs out of the count's variance.",
    )


@question("An audit", Kind.CALCULATION, 2)
def audit(draw: Draw, sheet: Sheet) -> None:
    channel = [draw.law(3) for _ in range(3)]
    prior, report = draw.fraction("1/2 1/3 1/4 1/5 2/3 3/4"), draw.integer(1, 3)
    sheet.give(channel=channel, prior=prior, report=report)
    ratios = column_ratios(channel)
    merged = [[row[0], row[1] + row[2]] for row in channel]
    merged_ratio = max(column_ratios(merged))
    factor = channel[0][report - 1] / channel[1][report - 1]
    require(len({tuple(row) for row in channel}) == 3)
    require(1 < merged_ratio < max(ratios) and factor != 1)
    sheet.find(ratios=ratios, ratio=max(ratios), merged=merged, merged_ratio=merged_ratio)
    sheet.find(factor=factor, posterior=prior * factor / (prior * factor + 1 - prior))

    sheet.begin(r"""A mechanism has the inputs 1, 2, 3 and the reports 1, 2, 3. Row $x$ of this
        matrix is the distribution of the report when the input is $x$: $$Q = @channel:d.$$""")
    sheet.ask(
        "Find its privacy loss.",
        (2, "In the three columns, the largest entry over the smallest is $@ratios$."),
        (1, r"The loss is the logarithm of the largest of these, $\log @ratio$."),
        mistake="Comparing the entries of a row, or taking differences in place of ratios.",
    )
    sheet.ask(
        """An adversary knows that the input is 1 or 2, and gives 1 the probability $@prior$. She
        sees the report @report. What probability should she now give to the input 1?""",
        (1, r"Her odds are multiplied by $Q(@report \mid 1)/Q(@report \mid 2) = @factor$."),
        (1, r"The odds were $@prior : (1 - @prior)$, so the probability becomes $@posterior$."),
        mistake="Multiplying the probability, and not the odds, by the likelihood ratio.",
    )
    sheet.ask(
        """The collector publishes only whether the report was 1. Find the privacy loss of what is
        published. Why could it not have been larger than in (a)?""",
        (1, "Adding the last two columns gives the channel $@merged:d$."),
        (1, r"Its loss is $\log @merged_ratio$."),
        (1, "It is computed from the report without the input: it is post-processing."),
        mistake='Auditing only the answer "yes". The answer "no" is a report too.',
    )


@question("A coin chooses the mechanism", Kind.PROOF, 2)
def mixed_mechanisms(draw: Draw, sheet: Sheet) -> None:
    odds1, odds2 = sorted(draw.sample([2, 3, 4, 5, 7, 9], 2))
    chance = draw.fraction("1/2 1/3 2/3 1/4 3/4 1/5 2/5")
    sheet.give(odds1=odds1, odds2=odds2, p=chance)
    q = chance * flip_chance(odds1) + (1 - chance) * flip_chance(odds2)
    sheet.find(q1=flip_chance(odds1), q2=flip_chance(odds2), q=q, ratio=(1 - q) / q)

    sheet.begin(r"""Two mechanisms $Q_1$ and $Q_2$ have the same finite sets of inputs and of
        reports. Their privacy losses are $\alpha_1 < \alpha_2$. A respondent tosses a coin that
        does not depend on her input. With probability $p$, where $0 < p < 1$, she uses $Q_1$, and
        otherwise $Q_2$.""")
    sheet.ask(
        r"She keeps the coin secret. Prove that her report is $\alpha_2$-LDP.",
        (1, r"Her channel is $Q(z \mid x) = pQ_1(z \mid x) + (1 - p)Q_2(z \mid x)$."),
        (
            2,
            r"""For any $x'$ this is at most
            $pe^{\alpha_1}Q_1(z \mid x') + (1 - p)e^{\alpha_2}Q_2(z \mid x')
            \le e^{\alpha_2}Q(z \mid x')$. Sum over the reports in a set.""",
        ),
        mistake=r"Quoting composition, which gives only $\alpha_1 + \alpha_2$.",
    )
    sheet.ask(
        r"""Now she announces the coin with the report. Prove that the loss is exactly $\alpha_2$,
        however close $p$ is to 1.""",
        (
            1,
            r"""The report $(k, z)$ has the probability $p_kQ_k(z \mid x)$, with $p_1 = p$ and
            $p_2 = 1 - p$. In a ratio between two inputs, $p_k$ cancels.""",
        ),
        (1, r"So the ratios are those of $Q_1$ and of $Q_2$, and the largest is $e^{\alpha_2}$."),
        mistake="Averaging the two losses. Privacy is a worst case.",
    )
    sheet.ask(
        r"""Let $Q_1$ and $Q_2$ be randomised response at the levels $\log @odds1$ and
        $\log @odds2$, and let $p = @p$. Find the exact loss when the coin is secret.""",
        (2, r"She flips her bit with probability $@p \cdot @q1 + (1 - @p) \cdot @q2 = @q$."),
        (1, r"That is randomised response, with the loss $\log\{(1 - @q)/@q\} = \log @ratio$."),
        mistake=r"Averaging the values of $e^\alpha$, where it is the chances that average.",
    )


@question("The size of a survey", Kind.FLAW, 2)
def survey_size(draw: Draw, sheet: Sheet) -> None:
    odds, new_odds = draw.sample([3, 4, 5, 6, 7, 9, 11], 2)
    error, yes = draw.fraction("0.1 0.05 0.04 0.02 0.01"), draw.tenths(3, 7)
    require(yes != Fraction(1, 2))
    sheet.give(odds=odds, error=error, yes=yes)
    sheet.find(estimate=(yes - flip_chance(odds)) / slope(odds))

    def work(flaw: int, odds: int) -> Results:
        q = Fraction(1, odds) if flaw == 1 else flip_chance(odds)
        report = q if flaw == 2 else q * (1 - q)
        debiased = report / (1 - 2 * q) ** (1 if flaw == 3 else 2)
        return q, report, debiased, math.ceil(debiased / error ** (1 if flaw == 4 else 2))

    setting = r"""Each of $N$ people flips a fixed true bit with the least probability $q$ that
        makes the report $Z$ private at the level $\alpha = \log @odds$. The collector averages the
        values $(Z - q)/(1 - 2q)$. How large must $N$ be for that average to have a standard
        deviation of at most $@error:d$?"""
    steps = [
        Step(
            r"The two chances of a report may have the ratio $(1 - q)/q = @odds$, so $q = @step1$.",
            r"The two chances of a report may have the ratio $1/q = @odds$, so $q = @step1$.",
            """A report has the chance $1 - q$ under one truth and $q$ under the other. Neither is
            1, so the ratio is $(1 - q)/q$.""",
        ),
        Step(
            "The report is a bit with mean $q$ or $1 - q$, so its variance is $@step2$.",
            "The report's mean squared distance from the truth is its variance, $@step2$.",
            """A variance is measured from the report's own mean, which is not the truth. The mean
            squared distance $q$ includes the squared bias $q^2$.""",
            doubt="because the variance seems to need the true bit. It is $q(1 - q)$ for both.",
        ),
        Step(
            "Subtracting $q$ and rescaling divides the variance by $(1 - 2q)^2$, giving $@step3$.",
            "Subtracting $q$ and rescaling divides the variance by $1 - 2q$, giving $@step3$.",
            "Dividing a variable by a number divides its variance by the square of that number.",
            doubt="for ignoring the subtraction of $q$. A shift leaves a variance alone.",
        ),
        Step(
            r"People are independent, so we need $@step3/N \le @error:d^2$, or $N \ge @step4$.",
            r"People are independent, so we need $@step3/N \le @error:d$, or $N \ge @step4$.",
            "It compares a variance with a standard deviation. The target must be squared.",
        ),
    ]
    rework = Rework(
        {"odds": new_odds},
        r"Now let $\alpha = \log @odds$.",
        mistake="Rounding $N$ down, or to the nearest whole number.",
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.ask(
        r"""The survey is run correctly at $\alpha = \log @odds$, and a share $@yes:d$ of the
        reports are 1. Estimate, without bias, the share of true bits that are 1.""",
        (2, r"It is $(@yes:d - @true1)/(1 - 2 \cdot @true1) = @estimate$."),
        mistake="Subtracting $q$ and forgetting to divide.",
    )


@question("Which network was it?", Kind.CALCULATION, 2, 3)
def which_network(draw: Draw, sheet: Sheet) -> None:
    first, second, report = (draw.edges(5, draw.integer(4, 6)) for _ in range(3))
    odds, days = draw.integer(2, 4), draw.integer(3, 12)
    sheet.give(first=first, second=second, report=report, odds=odds, days=days)
    differ = sorted(set(first) ^ set(second))
    for_first = sum((pair in report) == (pair in first) for pair in differ)
    lead = 2 * for_first - len(differ)
    require(3 <= len(differ) <= 5 and 0 < for_first < len(differ) and lead != 0)
    ratio = Fraction(odds) ** lead
    sheet.find(pairs=[10 * i + j for i, j in differ], d=len(differ), for_first=for_first)
    sheet.find(ratio=ratio, posterior=ratio / (1 + ratio), entries=4 * days)

    sheet.begin(r"""Each of the ten pairs $i < j$ of five people makes one report in each snapshot,
        by randomised response at the level $\alpha = \log @odds$. An adversary knows that today's
        network is $G$ or $H$, and thinks the two equally likely.""")
    for caption, edges in [("$G$", first), ("$H$", second), ("Today's report", report)]:
        sheet.show(caption, 5, edges)
    sheet.ask(
        "Before any report is seen, at what level is the choice between $G$ and $H$ protected?",
        (1, "They differ in @d pairs. Written $ij$, these are $@pairs$."),
        (1, r"By group privacy the level is $@d\alpha = @d\log @odds$."),
        mistake="Counting only the edges that are in $G$ and not in $H$.",
    )
    sheet.ask(
        """She sees the report in the drawing. Find its likelihood ratio for $G$ against $H$, and
        the probability that she should now give to $G$.""",
        (1, "The pairs on which $G$ and $H$ agree cancel from the ratio."),
        (
            2,
            """The report agrees with $G$ on @for_first of the other @d. Each of those gives a
            factor @odds, and each of the rest $1/@odds$. The ratio is $@ratio$.""",
        ),
        (1, "Her odds were even, so the probability is $@posterior$."),
        mistake="Forgetting that a pair reported as absent is evidence too.",
    )
    sheet.ask(
        """The study lasts for @days snapshots. At what level is the whole record of person 1's
        contacts protected, against every other possible record?""",
        (1, "She is in 4 pairs in each snapshot, whether or not they have an edge."),
        (1, r"Two records can differ in @entries entries, so the level is $@entries\log @odds$."),
        mistake="Counting only the contacts that she has.",
    )


@question("One bit about a row", Kind.PROOF, 2, 3)
def bit_about_a_row(draw: Draw, sheet: Sheet) -> None:
    low, high, films = draw.tenths(1, 4), draw.tenths(5, 9), draw.integer(2, 6)
    require(low + high != 1)
    sheet.give(a=low, b=high, d=films)
    step = (high - low) / films
    ratios = [high / low, (1 - low) / (1 - high)]
    near_ratios = [1 + step / low, 1 + step / (1 - high)]
    sheet.find(ratios=ratios, ratio=max(ratios), step=step)
    sheet.find(near_ratios=near_ratios, near_ratio=max(near_ratios))

    sheet.begin(r"""A user's row has $d$ entries, each 0 or 1, of which $k$ are 1. She reports a
        single bit $Z$, which is 1 with probability $a + (b - a)k/d$. Here $0 < a < b < 1$.""")
    sheet.ask(
        r"""Prove that under node privacy the loss is exactly
        $\log\max\{b/a,\ (1 - a)/(1 - b)\}$.""",
        (1, "For every row, the chance of 1 is in $[a, b]$, and that of 0 in $[1 - b, 1 - a]$."),
        (1, "So for any two rows the ratios are at most $b/a$ and $(1 - a)/(1 - b)$."),
        (1, "The empty row and the full row attain both, and node privacy compares all rows."),
        mistake="Proving the upper bound and not that it is attained.",
    )
    sheet.ask(
        "Find a function of $Z$ that is unbiased for $k$, and show that it is.",
        (2, r"$\mathbb{E}Z - a = (b - a)k/d$, so $d(Z - a)/(b - a)$ has the mean $k$."),
        mistake="Estimating the share $k/d$ and stopping there.",
    )
    sheet.ask(
        """Let $a = @a:d$, $b = @b:d$ and $d = @d$. Find the loss under node privacy. Then find the
        loss if only rows that differ in one entry need be hard to tell apart.""",
        (1, r"The two ratios are $@ratios$, so the loss is $\log @ratio$."),
        (
            2,
            r"""One entry moves each chance by $@step$. The ratio is largest where the chance is
            least: at $a$ for the report 1, and at $1 - b$ for the report 0. These give
            $@near_ratios$, so the loss is $\log @near_ratio$.""",
        ),
        mistake="Dividing the first loss by $d$, or looking only at the report 1.",
    )


@question("The accounts of a protocol", Kind.FLAW, 2, 3)
def protocol_accounts(draw: Draw, sheet: Sheet) -> None:
    level, new_level = (draw.fraction("0.1 0.2 0.25 0.5") for _ in range(2))
    budget, new_days = draw.integer(1, 3), draw.integer(11, 20)
    people, days, teams = draw.integer(4, 6), draw.integer(3, 10), draw.integer(2, 4)
    edges = draw.edges(people, draw.integer(2, people))
    sheet.give(level=level, people=people, days=days, teams=teams, edges=edges, budget=budget)
    reports = people * (people - 1) * days
    sheet.find(reports=reports, allowed=Fraction(budget, reports))

    def work(flaw: int, level: Fraction, days: int) -> Results:
        pair = level if flaw == 1 else 2 * level
        day = pair * (len(edges) if flaw == 2 else math.comb(people, 2))
        study = day if flaw == 3 else days * day
        return pair, day, study, teams * study if flaw == 4 else study

    setting = """On each of @days days, each of @people people reports on each of the others: did
        we meet? Every answer is a randomised response at the level $@level:d$, with a new coin. As
        it happens, the true network is the one drawn below on every day. The collector sends a copy
        of all the reports to each of @teams research teams, who may confer. What is the privacy
        loss for the whole sequence of networks, against any other sequence?"""
    steps = [
        Step(
            "Both ends of a pair report on it, with two coins, so its daily loss is $@step1:d$.",
            """Both ends of a pair report the same bit, so the second adds nothing, and its loss on
            one day is $@step1:d$.""",
            """The second report goes back to the truth with a coin of its own. That is composition,
            and not post-processing, so the two levels add.""",
        ),
        Step(
            "Adding over the pairs of people, the loss for one day's network is $@step2:d$.",
            "Adding over the pairs who met, the loss for one day's network is $@step2:d$.",
            "Another network may differ in every pair. That two people did not meet is secret too.",
            doubt="for counting the pairs who never met. Their reports carry a secret too.",
        ),
        Step(
            "Each day has reports of its own, so the loss for the study is $@step3:d$.",
            "Each day repeats the same network, so the loss for the study is $@step3:d$.",
            """Each day's reports are made with new coins, so they are new evidence even about a
            network that does not change. The levels add over the days.""",
        ),
        Step(
            "The teams all hold the same reports, so together they cause the loss $@step4:d$.",
            "The teams each hold all the reports, so together they cause the loss $@step4:d$.",
            "Copying a report is post-processing. Levels add only when new coins meet the truth.",
            doubt="because the teams may confer. Together they still hold only one set of reports.",
        ),
    ]
    rework = Rework(
        {"level": new_level, "days": new_days},
        "Now let the level be $@level:d$, and the study last for @days days.",
        mistake="Adding over the ordered pairs in step 2, which counts both ends a second time.",
        steps_a_mark=2,
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.show("The true network", people, edges)
    sheet.ask(
        """In the study of @days days, what level for each answer would make the loss for the whole
        sequence exactly @budget?""",
        (2, "There are @reports answers in all, whose levels add. So each may have $@allowed$."),
        mistake="Counting one answer for each pair, where there are two.",
    )
