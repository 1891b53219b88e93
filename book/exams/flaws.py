"""Arguments with one flawed step, which the seed chooses."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exams.draws import Draw, require
from exams.questions import Sheet

Results = Sequence[Fraction | int]
NO_FLAW = 0


@dataclass(frozen=True)
class Step:
    """A step, told rightly and perhaps wrongly too. In both, @step2 is the result of step 2."""

    right: str
    wrong: str = ""
    why: str = ""
    working: str = ""  # more detail, for the solution of part (b)
    doubt: str = ""  # finishes "Blaming step 2, ...", for when the step is sound


@dataclass(frozen=True)
class Rework:
    """The new numbers with which part (b) goes through the argument again.

    Repairing only the flawed step and those after it would be less work for a late flaw, and could
    not be marked as less, since the marks on the paper would then give the step away.
    """

    values: Mapping[str, Fraction | int]  # under the names of the given values that they replace
    task: str
    mistake: str
    steps_a_mark: int = 1

    def renamed(self, text: str) -> str:
        """Turn @odds into @new_odds, for each value that changes and each step's result."""
        names = "|".join([*self.values, r"step\d"])
        return re.sub(rf"@({names})\b", r"@new_\1", text)


def find_the_flaw(
    draw: Draw,
    sheet: Sheet,
    setting: str,
    steps: list[Step],
    work: Callable[..., Results],
    rework: Rework,
) -> None:
    """Write the argument, and the two parts that ask for its flaw and for a correct version.

    `work(k, **values)` returns the result of every step, for someone who goes wrong in step k.
    The values are those that `rework` changes.
    """
    numbered = list(enumerate(steps, start=1))
    flaw = draw.choice([number for number, step in numbered if step.wrong])
    original = {name: sheet.given[name] for name in rework.values}
    claimed, true = work(flaw, **original), work(NO_FLAW, **original)
    reworked = work(NO_FLAW, **rework.values)
    require(claimed[flaw - 1] != true[flaw - 1])
    # No answer to part (b) can be copied from the paper, or from part (a).
    require(all(new not in old for new, *old in zip(reworked, claimed, true, strict=True)))

    sheet.give(**{f"new_{name}": value for name, value in rework.values.items()})
    sheet.find(flaw=flaw)
    argument, solution = [], []
    for number, step in numbered:
        sheet.give(**{f"step{number}": claimed[number - 1]})
        sheet.find(**{f"true{number}": true[number - 1], f"new_step{number}": reworked[number - 1]})
        argument.append(f"> **Step {number}.** {step.wrong if number == flaw else step.right}")
        solution.append(f"**Step {number}.** {rework.renamed(step.right)} {step.working}")
    sheet.begin("\n\n".join([setting, "A student argues as follows.", *argument]))

    flawed = steps[flaw - 1]
    mended = flawed.right.replace("@step", "@true")
    doubts = [f"Blaming step {k}, {step.doubt}" for k, step in numbered if step.doubt and k != flaw]
    sheet.ask(
        """Exactly one step has an error of reasoning. Which, and what is wrong with it? The other
        steps are sound, though they may inherit a wrong number.""",
        (1, "Step @flaw."),
        (1, f"{flawed.why}\n\n(Not asked for. The sound step reads: {mended})"),
        mistake=doubts[0],
    )
    size = rework.steps_a_mark
    sheet.ask(
        rework.renamed(rework.task) + " Give the correct result of every step in this case.",
        *((1, "\n\n".join(solution[k : k + size])) for k in range(0, len(steps), size)),
        mistake=rework.mistake,
    )
