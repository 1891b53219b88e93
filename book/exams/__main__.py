"""Write an exam paper and its marking scheme. `make exam` runs this."""

import argparse
import sys
from pathlib import Path

from exams.options import USUAL_MINUTES, Refused, read_chapters, read_minutes, read_seed
from exams.paper import set_paper


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m exams", description=__doc__)
    parser.add_argument("--seed", default="", help="a private text, which sets all the numbers")
    parser.add_argument("--chapters", default="", help="such as 1-10 or 2,3,7-9 (default: all)")
    parser.add_argument("--minutes", default="", help=f"time allowed (default: {USUAL_MINUTES})")
    parser.add_argument("--folder", default="", help="where to write (default: exam)")
    options = parser.parse_args(arguments)
    folder = Path(options.folder or "exam").expanduser()
    try:
        paper = set_paper(
            read_seed(options.seed), read_chapters(options.chapters), read_minutes(options.minutes)
        )
        # This is slow to import, and a mistyped option should be answered at once.
        from exams import printing

        printing.write(paper, folder)
    except Refused as reason:
        sys.exit(str(reason))
    except OSError as error:
        sys.exit(f"Cannot write the exam in {folder}: {error}")

    print(f"Exam {paper.code}: {paper.marks} marks in {paper.minutes} minutes")
    for number, item in enumerate(paper.items, start=1):
        question = item.question
        print(f"{number:3}. {question.title} (Chapter {question.chapter}, {question.kind})")
    print(f"Wrote {folder / printing.PAPER} and {folder / printing.SCHEME}")


if __name__ == "__main__":
    main()
