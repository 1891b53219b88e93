"""Chapters 17 and 18: real data."""

from fractions import Fraction

from exams.bank.common import slope
from exams.draws import Draw, require
from exams.flaws import Results, Rework, Step, find_the_flaw
from exams.numerals import table
from exams.questions import Kind, Sheet, question


@question("Hits and chance", Kind.CALCULATION, 17)
def hits_and_chance(draw: Draw, sheet: Sheet) -> None:
    length, near = 50, draw.integer(2, 3)
    truth = [start + draw.integer(0, 4) for start in (7, 18, 29, 40)]
    few = sorted(time + draw.integer(-4, 4) for time in draw.sample(truth, 3))
    many = sorted(draw.sample(range(2, length + 1), 7))
    sheet.give(T=length, near=near, truth=truth, few=few, many=many)

    hits, covered = [], []
    for reported in (few, many):
        times = {t for t in range(1, length + 1) if any(abs(t - c) <= near for c in reported)}
        hits.append(Fraction(len(times & set(truth)), len(truth)))
        covered.append(len(times))
    chances = [Fraction(count, length) for count in covered]
    gaps = [hit - chance for hit, chance in zip(hits, chances, strict=True)]
    require(gaps[0] != gaps[1] and 0 < hits[0] <= hits[1] and len(set(few)) == 3)
    sheet.find(hits=hits, covered=covered, chances=chances, gaps=gaps)
    sheet.find(better="A" if gaps[0] > gaps[1] else "B")

    sheet.begin("""A school is watched at the times 1 to @T. Its timetable has boundaries at
        $@truth$. A boundary is *found* if a reported change is at most @near snapshots from it.
        Detector A reports $@few$. Detector B reports $@many$.""")
    sheet.ask(
        "Find each detector's hit rate, the share of the boundaries that it finds.",
        (1, "For A and B they are $@hits:d$."),
        mistake="Dividing by the number of reported changes.",
    )
    sheet.ask(
        """Find each detector's chance rate, the share of the @T times that are at most @near
        snapshots from one of its reported changes.""",
        (1, "Counting each time once, A and B cover $@covered$ of the times."),
        (1, "The chance rates are $@chances:d$."),
        mistake="Counting overlaps twice, or counting times outside the series.",
    )
    sheet.ask(
        """Judge the detectors by the gap between the two rates. Why is the hit rate alone a poor
        guide? And why may a reported change far from every boundary still be no false alarm?""",
        (1, "The gaps are $@gaps:d$, so @better does better."),
        (1, "A detector that reports changes all day finds every boundary by accident."),
        (1, "The timetable is only a partial truth. The network may really change at other times."),
        mistake="Treating the timetable as a full list of the changes.",
    )


@question("What a pupil gives away", Kind.FLAW, 17)
def pupil_gives_away(draw: Draw, sheet: Sheet) -> None:
    level, new_level = (draw.fraction("0.1 0.2 0.25 0.5") for _ in range(2))
    friends, new_friends = draw.sample(range(3, 8), 2)
    snapshots, odds = draw.choice([6, 8, 12, 20, 24]), draw.choice([2, 3, 4, 5])
    before, after = draw.fraction("0.55 0.6 0.65"), draw.fraction("0.35 0.4 0.5")
    sheet.give(level=level, friends=friends, T=snapshots, odds=odds, before=before, after=after)
    sheet.find(gamma=slope(odds), fall=(before - after) / slope(odds))

    def work(flaw: int, level: Fraction, friends: int) -> Results:
        row = 3 * level if flaw == 1 else level
        rows = 1 if flaw == 2 else friends + 1
        return row, rows, row * rows, row * rows * (1 if flaw == 4 else snapshots)

    setting = """In each snapshot, each pupil has a row of three bits: whether she met anyone from
        each of three groups. In a *panel* she picks one of the three once, without looking at her
        data, and says which. In every snapshot she sends a randomised response about it at the
        level $@level:d$, with a new coin. Ann is either at home for @T snapshots, or at school
        meeting the same @friends friends in each. She wants nobody to learn which. In the worst
        case, what is the privacy loss of that secret, from the reports of the whole school?"""
    steps = [
        Step(
            """A pupil reports one of her three bits, so in one snapshot her row has the loss
            $@step1:d$.""",
            """Two rows can differ in all three bits, so in one snapshot a row has the loss
            $@step1:d$.""",
            "Only one bit is reported. However many differ, the report's ratio is that of one bit.",
            doubt="because a row has three bits. Only one of them is reported.",
        ),
        Step(
            """Ann's meetings are in her row and her friends', so the rows that can differ number
            @step2.""",
            "The secret is Ann's, and she owns one row, so the rows that can differ number @step2.",
            "A meeting is in the rows of both people, so each friend's row can change as well.",
            doubt="because the secret is Ann's alone. Her friends' rows carry it too.",
        ),
        Step("Levels add over the rows that differ, so one snapshot has the loss $@step3:d$."),
        Step(
            "The panel asks about the same bits with new coins, so in all the loss is $@step4:d$.",
            """The panel only repeats its question about the same bits, so in all the loss is
            $@step4:d$.""",
            "Each repetition has a new coin, and so is new evidence. The levels add over time.",
        ),
    ]
    rework = Rework(
        {"level": new_level, "friends": new_friends},
        "Now let the level be $@level:d$, and let Ann have @friends friends.",
        mistake="Counting the friends' rows, and leaving out Ann's own.",
        steps_a_mark=2,
    )
    find_the_flaw(draw, sheet, setting, steps, work, rework)
    sheet.ask(
        r"""Another school uses the level $\log @odds$. At lunch the share of reports that are 1
        falls from $@before:d$ to $@after:d$. Estimate the fall in the share of true bits that are
        1.""",
        (1, "Flipping shrinks a difference by $1 - 2q = @gamma$."),
        (1, r"So the true fall is $(@before:d - @after:d) \div @gamma = @fall$."),
        mistake="Subtracting $q$ from the difference. It has cancelled already.",
    )


@question("From a log to snapshots", Kind.CALCULATION, 18)
def log_to_snapshots(draw: Draw, sheet: Sheet) -> None:
    width, level = draw.choice([4, 6]), draw.fraction("0.25 0.5 0.75 1.5")
    staff = draw.integer(5, 7)
    writers = draw.sample("ABCDEFG"[:staff], 4)
    days = sorted(draw.integers(10, 1, 12))
    messages = [draw.sample(writers, 2) for _ in days]
    require(len({name for message in messages for name in message}) == 4)
    bins: list[set[frozenset[str]]] = [set() for _ in range(12 // width)]
    for day, message in zip(days, messages, strict=True):
        bins[(day - 1) // width].add(frozenset(message))
    counts = [len(edges) for edges in bins]
    require(sum(counts) <= 8 and all(counts))
    senders, recipients = (list(names) for names in zip(*messages, strict=True))
    log = table(["Day", *map(str, days)], [["From", *senders], ["To", *recipients]])
    sheet.give(width=width, level=level, staff=staff, last="ABCDEFG"[staff - 1])
    sheet.give(days=days, messages=messages, log=log)
    pairs = staff * (staff - 1) // 2
    sheet.find(counts=counts, bins=len(bins), pairs=pairs, reports=pairs * len(bins))
    sheet.find(lasting=level * len(bins), daily=12 * level)
    sheet.find(silent=", ".join(sorted(set("ABCDEFG"[:staff]) - set(writers))))

    sheet.begin("""A firm has @staff staff, called A to @last. This is its whole log of messages for
        the days 1 to 12. We make undirected snapshots from bins of @width days, starting on day 1.
        Two people are joined if either wrote to the other in the bin.

        @log""")
    sheet.ask(
        "How many edges does each snapshot have?",
        (1, "A pair counts once in a bin, whoever wrote and however often: $@counts$."),
        mistake="Counting messages, or counting the two directions apart.",
    )
    sheet.ask(
        r"""The snapshots are to be reported under edge privacy at $\alpha = @level:d$, leaving out
        the diagonal. How many reports must be made in all? At what level is a tie that lasts for
        all 12 days protected? What would that level be with daily bins?""",
        (1, r"Every pair reports, tie or not: $@pairs \times @bins = @reports$ reports."),
        (
            1,
            r"""A lasting tie is protected at $@bins \times @level:d = @lasting:d$. With daily bins
            it would be $@daily:d$.""",
        ),
        mistake="Having only the pairs with a message report.",
    )
    sheet.ask(
        """An analyst takes the list of nodes from the log, and then flips every pair among them.
        Exactly what does someone who knows the staff learn from the list? What is the privacy loss,
        and what is the remedy?""",
        (1, "That these had no message at all, in or out: @silent. (And that the others had one.)"),
        (1, "That list is impossible if they had one, so the loss is infinite."),
        (1, "Take the nodes from a source that does not depend on the edges, such as the payroll."),
        mistake=r"Answering $\alpha$ because every reported entry is flipped.",
    )


@question("Longer bins", Kind.PROOF, 18)
def longer_bins(draw: Draw, sheet: Sheet) -> None:
    parts = draw.choice([4, 5, 6, 8, 10, 12, 20])
    low, high = sorted(Fraction(draw.integer(1, 3 * parts // 4), parts) for _ in range(2))
    require(low < high)
    width = draw.integer(2, 3)
    sheet.give(low=low, high=high, w=width)
    change = (1 - low) ** width - (1 - high) ** width
    gain = change**2 / (width * (high - low) ** 2)
    require(gain != 1)
    sheet.find(change=change, daily=high - low, gain=gain, verdict="help" if gain > 1 else "hurt")

    sheet.begin(r"""A pair is in touch on each day with probability $p$, independently. At a change
        $p$ rises to $p'$. A bin of $w$ days has an edge if the pair is in touch on any of them. No
        bin straddles the change. Write $d_w$ for the change in the probability of a bin's edge. The
        coin supplies nearly all the noise, so for a fixed number of days the signal is proportional
        to $d_w^2/w$.""")
    sheet.ask(
        r"Show that $d_w = (1 - p)^w - (1 - p')^w$, and prove that $d_w \le wd_1$.",
        (1, "A bin is empty with probability $(1 - p)^w$, by independence. Subtract."),
        (
            2,
            r"""With $a = 1 - p$ and $b = 1 - p'$, we have
            $a^w - b^w = (a - b)\sum_{k=0}^{w-1}a^kb^{w-1-k}$. Each of the $w$ terms is at most 1,
            and $a - b = d_1$.""",
        ),
        mistake="Using the approximation $wp$ as if it were exact.",
    )
    sheet.ask(
        r"""Deduce that bins of $w$ days multiply the signal by at most $w$. Show that the
        signal tends to 0 as $w \to \infty$.""",
        (1, r"By (a), $d_w^2/w \le wd_1^2$."),
        (1, r"Also $0 \le d_w \le 1$, so $d_w^2/w \le 1/w \to 0$."),
        mistake="Forgetting that longer bins leave fewer snapshots.",
    )
    sheet.ask(
        """Let $p = @low$ and $p' = @high$. By what factor do bins of @w days multiply the signal of
        daily bins? Do they help?""",
        (1, "$d_1 = @daily$ and $d_{@w} = @change$."),
        (1, r"The factor is $(d_{@w}/d_1)^2/@w = @gain$, so they @verdict."),
        mistake="Comparing the changes, and not their squares.",
    )
