"""Runs the benchmarks whose names start with one of the arguments; all of them without any."""

import sys

import coding
import depth
import display
import editing
import everyday
import holograms
import mono
import photos
import render
import rigs
import spatial
from harness import shortfalls

GROUPS = {"render": render.SECTIONS, "depth": depth.SECTIONS, "mono": mono.SECTIONS, "display": display.SECTIONS, "coding": coding.SECTIONS,
          "photos": photos.SECTIONS, "holograms": holograms.SECTIONS, "rigs": rigs.SECTIONS, "editing": editing.SECTIONS,
          "spatial": spatial.SECTIONS, "everyday": everyday.SECTIONS}


def main(prefixes: list[str]) -> None:
    sections = {f"{group}.{name}": run for group, named in GROUPS.items() for name, run in named.items()}
    chosen = {name: run for name, run in sections.items() if not prefixes or name.startswith(tuple(prefixes))}
    if not chosen:
        sys.exit(f"no benchmark starts with {' or '.join(prefixes)}; there are {', '.join(sections)}")
    for name, run in chosen.items():
        print(name, flush=True)
        known = len(shortfalls)
        run()
        shortfalls[known:] = [f"{name}:{line}" for line in shortfalls[known:]]
    print(f"\n{len(shortfalls)} short of their goals:" if shortfalls else "\nEvery figure meets its goal.", *shortfalls, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
