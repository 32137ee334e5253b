"""Holds htsl's certificates against cvc5: `certificates.py HTSL FOLDER…`.

Of the proofs for the `.htsl` files in the folders, cvc5 must read all in its strict mode, confirm nearly all and
refute none. It must no longer confirm them once their invariants are damaged.
"""

import json
import multiprocessing
import re
import subprocess
import sys
import tempfile
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal

import cvc5  # type: ignore[import-untyped]

Judgement = Literal["confirmed", "refuted", "unreadable", "open", "missing"]

LEAST_CONFIRMED = 0.95
# A certificate may need none of its invariants, or start nowhere.
LEAST_DAMAGE_NOTICED = 0.8
HTSL_SECONDS = 10
CVC5_SECONDS = 20
INVARIANT = re.compile(r"^(\(define-fun invariant\d+ .* Bool\n  )(.*(?:\n  .*)*)\)$", re.MULTILINE)


def main() -> int:
    htsl, *folders = sys.argv[1:]
    judgements: Counter[Judgement] = Counter()
    damages: dict[str, list[bool]] = {"true": [], "false": []}
    for problem in sorted(file for folder in folders for file in Path(folder).glob("*.htsl")):
        scripts = certificates(htsl, problem)
        if scripts is None:
            continue
        judgement = judge(scripts)
        judgements[judgement] += 1
        if judgement != "confirmed":
            print(f"{judgement:<10} {problem}", flush=True)
        elif any(body not in damages for script in scripts for _, body in INVARIANT.findall(script)):
            for body, noticed in damages.items():
                # With a quantifier in the script, cvc5 says `unknown` in place of `sat`.
                damaged = [INVARIANT.sub(rf"\1{body})", script) for script in scripts]
                noticed.append(judge(damaged) in ("refuted", "open"))

    print(f"{judgements.total()} proofs: {dict(judgements)}")
    passed = judgements["confirmed"] >= max(1, LEAST_CONFIRMED * judgements.total())
    for body, noticed in damages.items():
        print(f"with every invariant `{body}`, cvc5 rejects {sum(noticed)} of {len(noticed)}")
        passed &= sum(noticed) >= max(1, LEAST_DAMAGE_NOTICED * len(noticed))
    return 0 if passed and not judgements["refuted"] and not judgements["unreadable"] else 1


def certificates(htsl: str, problem: Path) -> list[str] | None:
    """The scripts for the problem, or `None` if its verdict does not rest on a proof."""
    with tempfile.TemporaryDirectory() as folder:
        command = [htsl, "check", str(problem), "--json", "--timeout", str(HTSL_SECONDS), "--certificate", folder]
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)["results"][0]
        if result["verdict"] == "unknown" or "traces" in result:
            return None
        return [file.read_text() for file in sorted(Path(folder).iterdir())]


def judge(scripts: list[str]) -> Judgement:
    if not scripts:
        return "missing"
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=send_judgement, args=(scripts, sender))
    process.start()
    judgement: Judgement = receiver.recv() if receiver.poll(CVC5_SECONDS) else "open"
    process.kill()
    process.join()
    return judgement


def send_judgement(scripts: list[str], sender: Connection) -> None:
    judgement: Judgement = "confirmed"
    for script in scripts:
        try:
            printed = answers(script)
        except RuntimeError as error:
            print(error, flush=True)
            return sender.send("unreadable")
        if "sat" in printed:
            return sender.send("refuted")
        if printed != ["unsat"] * script.count("(check-sat)"):
            judgement = "open"
    return sender.send(judgement)


def answers(script: str) -> list[str]:
    """What cvc5 prints for the script, up to its first `sat`."""
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    solver.setOption("incremental", "true")
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "certificate")
    printed: list[str] = []
    while "sat" not in printed and not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager()).split()
    return printed


if __name__ == "__main__":
    sys.exit(main())
