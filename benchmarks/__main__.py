"""Lists the benchmarks, or runs one: python benchmarks [SUBJECT [SECTION [NUMBER ...]]]."""

import argparse
import inspect
from importlib import import_module
from pathlib import Path

SUBJECTS = sorted({path.stem for path in Path(__file__).parent.glob("[a-z]*.py")} - {"measure"})


def list_all() -> None:
    for subject in SUBJECTS:
        module = import_module(subject)
        print(f"{subject}: {inspect.getdoc(module).splitlines()[0]}")
        for section in module.SECTIONS:
            arguments = str(inspect.signature(section)).removesuffix(" -> None")
            print(f"    {section.__name__}{arguments.replace(': int', '')}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python benchmarks", description=__doc__)
    parser.add_argument("subject", nargs="?", choices=SUBJECTS)
    parser.add_argument("section", nargs="?", help="Default: all of the subject's.")
    parser.add_argument("numbers", nargs="*", type=int, help="The section's arguments.")
    asked = parser.parse_args()
    if not asked.subject:
        list_all()
        return
    sections = {section.__name__: section for section in import_module(asked.subject).SECTIONS}
    if asked.section and asked.section not in sections:
        parser.error(f"the sections of {asked.subject} are {', '.join(sections)}")
    for name in [asked.section] if asked.section else sections:
        sections[name](*asked.numbers)


main()
