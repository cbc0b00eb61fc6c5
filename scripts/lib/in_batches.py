"""Runs a checker on C++ files, several joined into one: in_batches.py JOBS FOLDER FILE... -- COMMAND...

A checker spends most of its time on the standard headers, which the files of a batch then share. FILE in the command stands for the file to check.
A batch that fails is checked again file by file, and only that result counts. FOLDER takes the joined files.
"""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MOST_IN_BATCH = 10
# Every adapter has these.
COMMON_NAMES = re.compile(r"\bk(Options|Class)\b")


def private_names(file: Path) -> set[str]:
    """Roughly, what the file declares outside of classes and functions. Two files of a batch must not share such a name."""
    lines = re.findall(r"^(?!namespace|HWY_BEFORE|HWY_AFTER|TEST|#|//|}|template|public|private|protected|static_assert)\S.*", file.read_text(), re.M)
    names = re.findall(r"(?<![:\w])(\w+)(?:\(| =|\{| \{| : )", "\n".join(line.split("{ ")[0] for line in lines))
    return {name for name in names if not COMMON_NAMES.match(name) and name not in ("const", "HWY_EXPORT", "option_table", "option_class")}


def batches_of(files: list[Path]) -> list[list[Path]]:
    batches: list[tuple[list[Path], set[str]]] = []
    for file in files:
        names = private_names(file)
        fitting = (batch for batch in batches if len(batch[0]) < MOST_IN_BATCH and not batch[1] & names and batch[0][0].parts[0] == file.parts[0])
        if (batch := next(fitting, None)) is None:
            batches.append(([], set()))
            batch = batches[-1]
        batch[0].append(file)
        batch[1].update(names)
    return [members for members, _ in batches]


def main(arguments: list[str]) -> int:
    divide = arguments.index("--")
    jobs, folder, files, command = int(arguments[0]), Path(arguments[1]), list(map(Path, arguments[2:divide])), arguments[divide + 1:]
    folder.mkdir(parents=True, exist_ok=True)

    def passes(file: Path, quiet: bool) -> bool:
        return subprocess.run([str(file) if word == "FILE" else word for word in command], capture_output=quiet).returncode == 0

    def check(batch: list[Path]) -> bool:
        joined = folder / "-".join(batch[0].parts)
        joined.write_text("".join(COMMON_NAMES.sub(rf"k\g<1>{number}", file.read_text()) + "#undef AT\n" for number, file in enumerate(batch)))
        return passes(joined, True) or all([passes(file, False) for file in batch])

    with ThreadPoolExecutor(jobs) as pool:
        return 0 if all(list(pool.map(check, batches_of(files)))) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
