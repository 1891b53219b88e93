"""Arguments with one flawed step, which the seed chooses."""

from collections.abc import Callable, Sequence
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
    working: str = ""  # more detail, for the scheme alone


def find_the_flaw(
    draw: Draw, sheet: Sheet, setting: str, steps: list[Step], work: Callable[[int], Results]
) -> None:
    """Write the argument, and the two parts that ask for its flaw and for the repair.

    `work(k)` returns the result of every step, for someone who goes wrong in step k.
    """
    numbered = list(enumerate(steps, start=1))
    flaw = draw.choice([number for number, step in numbered if step.wrong])
    claimed, true = work(flaw), work(NO_FLAW)
    require(claimed[flaw - 1] != true[flaw - 1])
    sheet.give(**{f"step{number}": claimed[number - 1] for number, _ in numbered})
    sheet.find(flaw=flaw, **{f"true{number}": true[number - 1] for number, _ in numbered})

    argument, mended = [], []
    for number, step in numbered:
        argument.append(f"> **Step {number}.** {step.wrong if number == flaw else step.right}")
        right = step.right.replace("@step", "@true")
        mended.append(f"**Step {number}.** {right} {step.working}")
    sheet.begin("\n\n".join([setting, "A student argues as follows.", *argument]))
    sheet.ask(
        """Exactly one step has an error of reasoning. Which, and what is wrong with it? The other
        steps are sound, though they may inherit a wrong number.""",
        (1, "Step @flaw."),
        (2, steps[flaw - 1].why),
        mistake="Blaming a step that is sound, or naming the right one with no reason.",
    )
    task = "Mend the argument: give the correct result of that step, and of any after it."
    mistake = "Saying what is wrong without working out the right value."
    if later := mended[flaw:]:
        sheet.ask(task, (2, mended[flaw - 1]), (1, "\n\n".join(later)), mistake=mistake)
    else:
        sheet.ask(task, (3, mended[flaw - 1]), mistake=mistake)
