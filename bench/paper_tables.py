#!/usr/bin/python3
"""Rewrites the tables of docs/paper.md and its figures from runs of the shipped studies.

Usage: bench/paper_tables.py FOLDER

The studies' results go into FOLDER, and one that is there already is not run again.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PLANTS = {"linear": "Linear", "ac": "AC", "emt": "EMT"}
FIGURES = {"line-limit.svg": "paper-emt/distributed-flow.svg",
           "setpoints.svg": "paper-emt/distributed-setpoints.svg",
           "laws.svg": "laws-linear/step-frequency.svg",
           "delay.svg": "laws-linear/delay-settling.svg"}


def results(folder: Path, study: str, plant: str) -> Path:
    out = folder / f"{study}-{plant}"
    if not (out / "report.html").exists():
        subprocess.run([ROOT / "build/bin/ofcnet", "study", study, "--out", out,
                        "--set", f"plant={plant}", "--force"], check=True)
    return out


def row(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def value_of(check: dict[str, Any]) -> str:
    if check["verdict"] == "skipped":
        return "–"
    value = 0 if check["is_round_off"] else check["value"]
    text = value if isinstance(value, str) else f"{value:.3g}"
    return text if check["verdict"] == "agrees" else f"**{text}**"


def paper_table(folder: Path, added: bool) -> str:
    """The paper's claims, or else the checks that the study adds to them."""
    titles = {experiment["name"]: experiment["title"] for experiment in
              json.loads((ROOT / "configs/studies/paper.json").read_text())["experiments"]}
    by_plant = [json.loads((results(folder, "paper", plant) / "results.json").read_text())["checks"]
                for plant in PLANTS]
    heads = ["Our check", "Experiment"] if added else ["The paper's claim", "Its figure"]
    lines = [row([*heads, "We measure", *PLANTS.values(), "Verdict"]),
             "|---|---|---|--:|--:|--:|---|"]
    for checks in zip(*by_plant):
        check = checks[-1]
        if check["added"] != added:
            continue
        if not added and check["experiment"] in titles:
            lines.append(row([f"**{titles.pop(check['experiment'])}**", *[""] * 6]))
        source = titles[check["experiment"]].partition(".")[0] if added else check["stated"]
        lines.append(row([check["claim"], source or "", check["label"],
                          *map(value_of, checks), check["verdict"]]))
    return "\n".join(lines)


def study_table(folder: Path, study: str, section: int) -> str:
    """The last table in a section of a study's summary."""
    sections = (results(folder, study, "linear") / "summary.md").read_text().split("\n## ")
    return [part for part in sections[section].split("\n\n") if part.startswith("|")][-1].strip()


def main(folder: Path) -> None:
    def refill(marked: re.Match[str]) -> str:
        study, _, section = marked[1].partition(" ")
        table = (study_table(folder, study, int(section)) if section.isdigit()
                 else paper_table(folder, added=section == "added"))
        return f"<!-- table: {marked[1]} -->\n{table}\n\n"

    page = ROOT / "docs/paper.md"
    page.write_text(re.sub(r"<!-- table: (.*) -->\n(?:\|.*\n)*\n", refill, page.read_text()))
    for name, source in FIGURES.items():
        shutil.copy(folder / source, ROOT / "docs/images" / name)


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
