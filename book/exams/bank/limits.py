"""Chapters 4 to 6: how to prove that nothing works."""

import math
from fractions import Fraction
from itertools import combinations

from exams.bank.common import flip_chance, slope, total
from exams.draws import Draw, Edges, require
from exams.flaws import Results, Rework, Step, find_the_flaw
from exams.questions import Kind, Sheet, question


@question("Two worlds", Kind.CALCULATION, 4)
def two_worlds(draw: Draw, sheet: Sheet) -> None:
    quiet, other = draw.law(3), draw.law(3)
    early, late = draw.integer(11, 20), draw.integer(3, 8) * 10
    late += early
    sheet.give(quiet=quiet, other=other, early=early, late=late)
    both = list(zip(quiet, other, strict=True))
    require(all(p0 != p for p0, p in both))
    overlap = total(min(pair) for pair in both)
    terms = [(p - p0) ** 2 / p0 for p0, p in both]
    sheet.find(overlap=overlap, tv=1 - overlap, error=overlap / 2, terms=terms, chi=total(terms))
    sheet.find(named=[z for z, (p0, p) in enumerate(both, start=1) if p > p0])
    sheet.find(twice=(1 + total(terms)) ** 2 - 1, risk=(late - early) * overlap / 2)
    errors = [total(p0 for p0, p in both if p > p0), total(p for p0, p in both if p < p0)]
    sheet.find(errors=errors, attained=(late - early) * max(errors))

    sheet.begin("""An observation takes the values 1, 2 and 3. Their probabilities are
        $(@quiet:d)$ under $P_0$, and $(@other:d)$ under $P$.""")
    sheet.ask(
        r"""Find $\operatorname{TV}(P, P_0)$. A fair coin picks one of the two distributions, and
        you must guess which from one observation. Give the best rule, and its chance of error.""",
        (1, r"The smaller probabilities add up to $@overlap:d$, so $\operatorname{TV} = @tv:d$."),
        (1, r"Name $P$ where it is the likelier, which is on $\{@named\}$."),
        (1, r"The rule errs with probability $(1 - \operatorname{TV})/2 = @error:d$."),
        mistake="Leaving out the half, in the total variation or in the error.",
    )
    sheet.ask(
        r"""Find $\chi^2(P, P_0) = \mathbb{E}_0\{(L - 1)^2\}$, where $L = P/P_0$. Then find it for
        two independent observations.""",
        (2, r"The terms $(P - P_0)^2/P_0$ are $@terms$, and add up to $\chi^2 = @chi$."),
        (1, r"It is $1 + \chi^2$ that multiplies, so two give $(1 + @chi)^2 - 1 = @twice$."),
        mistake=r"Dividing by $P$, or doubling $\chi^2$ for two observations.",
    )
    sheet.ask(
        r"""Suppose that the one observation is all the data, that $P_0$ is a world with a change at
        time @early, and that $P$ is a world with a change at time @late. For changes at $a$
        and $b$, Le Cam's lemma says that the worse of an estimator's two mean absolute errors is at
        least $\frac12|a - b|(1 - \operatorname{TV})$. Evaluate this. Find that worse error for the
        estimator that gives the time of the world named by your rule in (a).""",
        (1, r"The bound is $\frac12(@late - @early) \times @overlap:d = @risk:d$."),
        (
            1,
            r"""In the two worlds the rule errs with the probabilities $@errors:d$. The larger,
            times the distance between the changes, is $@attained:d$.""",
        ),
        mistake="Averaging the rule's two errors, which gives the bound again.",
    )


@question("Signs from a biased coin", Kind.PROOF, 4)
def biased_signs(draw: Draw, sheet: Sheet) -> None:
    m = draw.fraction("1/2 1/3 2/3 1/4 3/4 1/5 2/5 3/5")
    delta = draw.fraction("1/3 1/4 1/5 2/5 1/6")
    p = draw.fraction("1/3 2/3 1/4 3/4 1/5 2/5 4/5 1/6 5/6")
    require(delta <= min(m, 1 - m))
    sheet.give(m=m, delta=delta, p=p)
    w, agree = delta**2 / (m * (1 - m)), p**2 + (1 - p) ** 2
    sheet.find(w=w, r=agree, chi=w**2 + 2 * w * (2 * agree - 1), fair=w**2)

    sheet.begin(r"""Under $P_0$, each of $N$ independent bits has the mean $m$, and is drawn afresh
        in each of $\Delta$ snapshots. Under $P_v$, bit $i$ has the mean $m + \delta v_i$. Nature
        draws the signs $v_i$ once, independently, each being $+1$ with probability $p$. Call the
        mixture $\bar P$, and put $w = \delta^2/\{m(1 - m)\}$. You may use that one bit's likelihood
        ratios for the shifts $\delta$ and $\delta'$ have
        $\mathbb{E}_0L_\delta L_{\delta'} = 1 + \delta\delta'/\{m(1 - m)\}$.""")
    sheet.ask(
        r"""With $r = p^2 + (1 - p)^2$, prove that
        $$1 + \chi^2(\bar P, P_0) = \{r(1 + w)^\Delta + (1 - r)(1 - w)^\Delta\}^N.$$""",
        (
            1,
            r"""The mixture's ratio is $\mathbb{E}_vL_v$. Square it with two independent copies $u$
            and $v$ of the signs: $1 + \chi^2 = \mathbb{E}_{u,v}\mathbb{E}_0L_uL_v$.""",
        ),
        (
            1,
            r"""For fixed signs all the bits are independent, so
            $\mathbb{E}_0L_uL_v = \prod_i(1 + wu_iv_i)^\Delta$.""",
        ),
        (
            2,
            """The products $u_iv_i$ are independent, and each is $+1$ with probability $r$. So the
            mean of the product is the $N$th power of the mean of one factor.""",
        ),
        mistake="Averaging over the signs in each snapshot. All the snapshots share them.",
    )
    sheet.ask(
        r"""Let $\Delta = 2$. Show that $1 + \chi^2 = \{1 + 2(2p - 1)^2w + w^2\}^N$. Which $p$ hides
        the change best?""",
        (1, "The bracket expands to $1 + 2(2r - 1)w + w^2$, and $2r - 1 = (2p - 1)^2$."),
        (1, "It is least at $p = 1/2$, where the term of first order in $w$ vanishes."),
        mistake="Taking a larger divergence to be better for Nature.",
    )
    sheet.ask(
        r"""Find $\chi^2$ when $N = 1$, $\Delta = 2$, $m = @m$, $\delta = @delta$ and $p = @p$. What
        would it be with fair signs?""",
        (1, r"Here $w = @w$ and $r = @r$, so $\chi^2 = 2(2r - 1)w + w^2 = @chi$."),
        (1, "With fair signs it is $w^2 = @fair$."),
        mistake=r"Giving $1 + \chi^2$.",
    )


def _binomial(days: int, p: Fraction) -> list[Fraction]:
    return [math.comb(days, ones) * p**ones * (1 - p) ** (days - ones) for ones in range(days + 1)]


def _binomial_distance(days: int, first: Fraction, second: Fraction) -> Fraction:
    laws = zip(_binomial(days, first), _binomial(days, second), strict=True)
    return total(abs(a - b) for a, b in laws) / 2


@question("Le Cam on one edge", Kind.FLAW, 4)
def le_cam_on_an_edge(draw: Draw, sheet: Sheet) -> None:
    before, after = (draw.fraction("1/2 1/3 2/3 1/4 3/4 1/5 2/5 3/5 4/5") for _ in range(2))
    early = draw.integer(4, 12)
    gap, new_gap = draw.sample([2, 3], 2)
    require(0 < gap * abs(after - before) < 1)
    sheet.give(before=before, after=after, early=early, late=early + gap)
    sheet.find(w=(after - before) ** 2 / (before * (1 - before)))
    sheet.find(new_law1=_binomial(new_gap, after), new_law2=_binomial(new_gap, before))

    def work(flaw: int, late: int) -> Results:
        gap = late - early
        days = gap + 1 if flaw == 1 else gap
        tv = days * abs(after - before) if flaw == 2 else _binomial_distance(days, before, after)
        error = 1 - tv if flaw == 3 else (1 - tv) / 2
        return days, tv, error, gap * error

    setting = r"""One edge is observed on 20 independent days, with no privacy. Its probability
        changes from $@before$ to $@after$. The change point is $\eta = @early$ in one world, and
        $\eta = @late$ in the other. What does Le Cam's lemma say about estimating $\eta$?"""
    steps = [
        Step(
            "The worlds differ from day @early up to but not including day @late: on @step1 days.",
            "The worlds differ from day @early up to and including day @late: on @step1 days.",
            "A change point is the first day of the new segment. On day @late both have changed.",
        ),
        Step(
            r"""The number of edges on those days is binomial in each world, and holds all the
            evidence. Half the sum of the absolute differences of the two laws is
            $\operatorname{TV} = @step2$.""",
            r"""On each of those days the total variation is the difference of the two
            probabilities. The days are independent, so these add up to
            $\operatorname{TV} = @step2$.""",
            """Total variation does not add over independent observations. The sum is only an upper
            bound, and with enough days it would pass 1.""",
            working="(The two laws are $@new_law1$ and $@new_law2$.)",
        ),
        Step(
            """If a fair coin picks the world, the best test errs with probability half of the mass
            that the worlds share, which makes $@step3$.""",
            """If a fair coin picks the world, the best test errs with probability equal to the mass
            that the worlds share, which makes $@step3$.""",
            """The shared mass is the sum of the two chances of error. Each world has the chance
            $1/2$, so the error is half of it.""",
        ),
        Step(
            """The lemma's bound on the worse mean absolute error is that probability times the
            distance between the change points, which is $@step4$.""",
            doubt="for leaving out the lemma's half. That is already in the probability of error.",
        ),
    ]
    rework = Rework(
        {"late": early + new_gap},
        r"Now let the second world have $\eta = @late$.",
        mistake="Forgetting the half in the total variation, or the binomial coefficients.",
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.ask(
        r"""For a single day, find $\chi^2(P, P_0)$, where $P_0$ is the law of the edge before the
        change and $P$ its law afterwards.""",
        (
            2,
            r"""It is the squared shift over the variance under $P_0$:
            $(@after - @before)^2/\{@before(1 - @before)\} = @w$.""",
        ),
        mistake="Dividing by the variance after the change.",
    )


@question("Two draws of the factions", Kind.CALCULATION, 4, 5)
def two_factions(draw: Draw, sheet: Sheet) -> None:
    odds, rho = draw.choice([2, 3, 4, 5]), draw.fraction("1/2 1/3 2/3 2/5 4/5 1/4")
    jump, nodes = draw.fraction("1/2 1/3 1/4"), draw.integer(5, 7)
    u, v = draw.signs(nodes), draw.signs(nodes)
    sheet.give(odds=odds, rho=rho, jump=jump, n=nodes, u=u, v=v)
    m, shift = flip_chance(odds) + slope(odds) * rho / 2, slope(odds) * jump * rho
    w, raw = shift**2 / (m * (1 - m)), (jump * rho) ** 2 / (rho / 2 * (1 - rho / 2))
    products = [a * b for a, b in zip(u, v, strict=True)]
    negative = products.count(1) * products.count(-1)
    require(negative > 0)
    sheet.find(q=flip_chance(odds), m=m, shift=shift, w=w, raw=raw, cost=raw / w, s=products)
    sheet.find(negative=negative, positive=math.comb(nodes + 1, 2) - negative)

    sheet.begin(r"""In a quiet snapshot, every entry $i \le j$ of a network on @n nodes has the
        probability $\rho/2$. In a disturbed one it has $\rho/2 + \kappa_0\rho\,v_iv_j$, for hidden
        signs $v$. Here $\rho = @rho$ and $\kappa_0 = @jump$. Given the signs, the entries and the
        snapshots are independent. Each entry $i \le j$ is reported by randomised response at
        $\alpha = \log @odds$.""")
    sheet.ask(
        r"""Find the mean $m$ of a quiet report, and the size $\delta$ of its shift when disturbed.
        Hence find $w = \delta^2/\{m(1 - m)\}$.""",
        (1, r"$q = @q$, so $m = q + (1 - 2q)\rho/2 = @m$."),
        (1, r"$\delta = (1 - 2q)\kappa_0\rho = @shift$."),
        (1, "So $w = @w$."),
        mistake="Adding $q$ to the shift. It cancels in a difference.",
    )
    sheet.ask(
        r"""Find $w$ with no privacy. If a study needs $\Delta w$ to reach a fixed value, by what
        factor does privacy lengthen it?""",
        (1, r"With $m = \rho/2$ and $\delta = \kappa_0\rho$, it is $@raw$."),
        (1, "The factor is the ratio of the two values, $@cost$."),
        mistake="Giving $1/(1 - 2q)^2$, which misses the change in the variance.",
    )
    sheet.ask(
        r"""Let $u = (@u)$ and $v = (@v)$. For the reports of $\Delta$ snapshots, let $L_u$ be the
        likelihood ratio of the world disturbed with the signs $u$ against the quiet world, and
        likewise $L_v$. Write the quiet world's mean $\mathbb{E}_0(L_uL_v)$ in the form
        $(1 + w)^{a\Delta}(1 - w)^{b\Delta}$, for the $w$ of (a), giving $a$ and $b$.""",
        (1, "One report gives the factor $1 + ws_is_j$, where $s_i = u_iv_i$. So $s = (@s)$."),
        (1, "The product $s_is_j$ is negative for the pairs of unlike signs: $b = @negative$."),
        (1, r"The other entries $i \le j$, with the diagonal, number $a = @positive$."),
        mistake="Forgetting the diagonal, or counting both $(i, j)$ and $(j, i)$.",
    )


def _all_even(edges: Edges) -> bool:
    odd: set[int] = set()
    for edge in edges:
        odd ^= set(edge)
    return not odd


@question("Factions show in cycles", Kind.PROOF, 4, 5)
def cycles(draw: Draw, sheet: Sheet) -> None:
    nodes = draw.integer(5, 6)
    edges, w = draw.edges(nodes, nodes + 1), draw.fraction("1/2 1/3 2/3 1/4 1/5")
    sheet.give(n=nodes, edges=edges, w=w)
    even = [
        [10 * i + j for i, j in subset]
        for size in range(3, len(edges) + 1)
        for subset in combinations(edges, size)
        if _all_even(list(subset))
    ]
    require(len(even) == 3)
    sizes = [len(subset) for subset in even]
    sheet.find(F1=even[0], F2=even[1], F3=even[2])
    sheet.find(sizes=sizes, chi=total(w**size for size in sizes))

    sheet.begin(r"""Nature gives each node a hidden fair sign, independently, and moves the mean of
        each pair by a fixed amount times the product of its two signs. A collector sees one
        snapshot of randomised responses, for only the pairs $i < j$ in a set $E$. You may use that
        the divergence from the quiet world satisfies
        $$1 + \chi^2 = \mathbb{E}\prod_{ij \in E}(1 + ws_is_j),$$
        where the $s_i$ are independent fair signs, and $w$ is one report's divergence when the
        signs are known. Call a set of pairs *even* if every node is in an even number of them,
        perhaps none.""")
    sheet.show("The set $E$ of part (c)", nodes, edges)
    sheet.ask(
        r"Prove that $\chi^2 = \sum_F w^{|F|}$, over the non-empty even subsets $F$ of $E$.",
        (1, r"Multiplying out gives $\sum_{F \subseteq E}w^{|F|}\prod_{ij \in F}s_is_j$."),
        (1, r"That product is $\prod_is_i^{d_i}$, where node $i$ is in $d_i$ pairs of $F$."),
        (
            2,
            """By independence its mean is 1 if every $d_i$ is even, and otherwise 0. The empty set
            gives the 1 on the left.""",
        ),
        mistake="Treating the products $s_is_j$ as independent, which would always give 0.",
    )
    sheet.ask(
        """Let $E$ consist of all the pairs that contain node 1. Show that no test can do better
        than a blind guess at whether the snapshot is quiet.""",
        (1, "In a non-empty subset some other node is in just one pair, so no such set is even."),
        (1, r"So $\chi^2 = 0$, and the reports have the same distribution in both worlds."),
        mistake="Looking only at node 1, which may well be in an even number of pairs.",
    )
    sheet.ask(
        r"Find $\chi^2$ for the set in the drawing, with $w = @w$.",
        (1, r"With pairs written $ij$, the even subsets are $\{@F1\}$, $\{@F2\}$ and $\{@F3\}$."),
        (1, r"Adding $w$ to the powers $@sizes$ gives $\chi^2 = @chi$."),
        mistake="Finding two cycles, and missing the set of pairs that lie in just one of them.",
    )


@question("What the node bound says", Kind.CALCULATION, 4, 6)
def node_bound(draw: Draw, sheet: Sheet) -> None:
    root, films = draw.choice([10, 20, 30, 40, 50]), draw.choice([25, 100, 400, 900])
    jump, rho = draw.fraction("0.5 0.2 0.1"), draw.fraction("0.01 0.02 0.05 0.1")
    odds, more = draw.fraction("3/2 2 5/4"), draw.choice([4, 9, 25])
    sheet.give(users=root**2, films=films, jump=jump, rho=rho, odds=odds, more=more)
    limit = 1 / (20 * (jump * rho * (odds - 1)) ** 2 * root)
    longest, crowded = math.floor(limit), math.floor(limit / math.isqrt(more))
    require(crowded >= 8 and longest <= 10_000)
    sheet.find(shift=jump * rho, norm=jump * rho * root * math.isqrt(films), limit=limit)
    sheet.find(longest=longest, risk=Fraction(longest, 4), crowded=crowded)

    sheet.begin(r"""The lower bound under node privacy says that, if $T \ge 3\Delta$ and
        $$\kappa_0^2\rho^2\sqrt{n_1}\,\Delta\,(e^\alpha - 1)^2 \le \frac1{20},$$
        then the minimax risk is at least $\Delta/4$. In its proof each row is all ones or all
        zeros, and user $i$'s chance of all ones moves from $\rho/2$ by $\pm\kappa_0\rho$. A service
        has $n_1 = @users$ users and $n_2 = @films$ films. Take $\kappa_0 = @jump:d$,
        $\rho = @rho:d$ and $\alpha = \log @odds$, and let $T$ be as large as is needed.""")
    sheet.ask(
        """Find the Frobenius norm of that change in the mean. How many independent bits does one
        snapshot of the model hold?""",
        (
            1,
            r"""Every entry moves by $@shift:d$, so the norm is
            $@shift:d\sqrt{@users \times @films} = @norm:d$.""",
        ),
        (1, "There is one bit for each user: @users."),
        mistake="Counting a bit for each entry, though a row's entries are identical.",
    )
    sheet.ask(
        r"""Find the largest whole $\Delta$ to which the theorem applies, and its bound on the risk
        there. What does that $\Delta$ become with @more times the users? And with @more times the
        films, and the original users?""",
        (2, r"It needs $\Delta \le @limit$. At $\Delta = @longest$ the bound is $@risk:d$."),
        (1, r"More users divide the limit by $\sqrt{@more}$, so it becomes @crowded."),
        (1, "The films do not appear in the condition, so it stays at @longest."),
        mistake=r"Using $n_1$ for $\sqrt{n_1}$, or $e^\alpha$ for $e^\alpha - 1$.",
    )
    sheet.ask(
        r"""Does each of these follow from the theorem? Give a reason. (i) With ten times that
        largest $\Delta$, some method succeeds. (ii) With half of it, every method fails on every
        change of this size.""",
        (1, "(i) No. Where its condition fails, a lower bound says nothing."),
        (1, "(ii) No. Every method fails on *some* model of the class. Others may be easy."),
        mistake="Reading a worst case as a statement about every model.",
    )


@question("Constant rows", Kind.FLAW, 4, 5, 6)
def constant_rows(draw: Draw, sheet: Sheet) -> None:
    odds, films = draw.choice([2, 3, 4, 5, 7, 9]), draw.integer(2, 8)
    shift, new_shift = (draw.fraction("1/2 1/3 1/4 2/5 3/8") for _ in range(2))
    users, new_users = draw.sample(range(3, 13), 2)
    sheet.give(odds=odds, shift=shift, users=users, films=films)

    def work(flaw: int, shift: Fraction, users: int) -> Results:
        moved = shift * (1 - flip_chance(odds) if flaw == 1 else slope(odds))
        w = 4 * moved**2
        moment = (1 + w) ** 2 if flaw == 3 else 1 + w**2
        return moved, w, moment, users * films if flaw == 4 else users

    setting = r"""Each of @users independent users watches all of @films films in a week, or none.
        In a quiet week she watches them with probability $1/2$. In a disturbed week the probability
        is $1/2 + @shift v_i$, where her fair sign $v_i$ is hidden and never changes. Given the
        sign, her weeks are independent. Each week she gives one randomised response about her row,
        at $\alpha = \log @odds$. What is the $\chi^2$ divergence of the reports of two disturbed
        weeks from those of two quiet ones?"""
    steps = [
        Step(
            r"A quiet report has the mean $1/2$. It moves by $\pm(1 - 2q)@shift = \pm @step1$.",
            r"A quiet report has the mean $1/2$. It moves by $\pm(1 - q)@shift = \pm @step1$.",
            r"""A flipped report moves the opposite way. The mean is
            $(1 - q)\theta + q(1 - \theta)$, whose slope is $1 - 2q$.""",
        ),
        Step(
            "The squared shift over the quiet variance is $w = @step2$.",
            doubt="""for leaving out the coin's variance. A quiet report is a fair bit, coin and
            all.""",
        ),
        Step(
            r"""Two draws of her sign agree half of the time, so for one user $1 + \chi^2$ is the
            average of $(1 + w)^2$ and $(1 - w)^2$, which is $@step3$.""",
            r"""Either value of her sign gives the same divergence, so for one user $1 + \chi^2$ is
            $(1 + w)^2$, which is $@step3$.""",
            """That is the divergence when the sign is known. The divergence of a mixture is not the
            average of the divergences: the likelihood ratio is averaged before it is squared.""",
        ),
        Step(
            r"Each row gives one such factor, so $\chi^2 = (@step3)^{@step4} - 1$.",
            r"Each entry of a row gives one such factor, so $\chi^2 = (@step3)^{@step4} - 1$.",
            """Factors multiply over independent observations. A row is one bit, with one report and
            one sign, so the number of films does not matter.""",
        ),
    ]
    rework = Rework(
        {"shift": new_shift, "users": new_users},
        "Now let there be @users users, and let the disturbed probability be $1/2 + @shift v_i$.",
        mistake=r"""Multiplying one user's $\chi^2$ by the number of users. It is $1 + \chi^2$ that
        multiplies.""",
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.ask(
        "Could another node-private mechanism at this level give a larger divergence? Explain.",
        (1, r"No. Only two rows occur, so each report is an $\alpha$-LDP channel on one bit."),
        (
            1,
            r"""Any such protocol is a post-processing of the randomised responses, and processing
            cannot increase $\chi^2$.""",
        ),
        mistake="Claiming that randomised response is best for all rows, and not just these two.",
    )
