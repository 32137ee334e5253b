"""BenchExec's tool-info module for htsl. docs/benchexec.md says how to use it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2, UnsupportedFeatureException

HOLDS, VIOLATED, BAD_INPUT, UNKNOWN, UNWRITTEN = range(5)

RESULT_START = re.compile(r'^  (?=\{"property": )', re.MULTILINE)

# For each of SV-COMP's properties: a part of its text, the claim, and the compiler's flags.
# Without the trap, `safe` would not see a signed `<<` overflow.
COMPETITION = [
    ("G ! call(reach_error())", "safe", []),
    ("G ! overflow", "safe", ["-fsanitize=shift-base", "-fsanitize-trap=shift-base"]),
    ("F end", "terminates", []),
]

# `safe` has more faults than SV-COMP asks about, so a status names the one that was found.
COMPETITION_VIOLATIONS = [
    ("`reach_error` is called", result.RESULT_FALSE_REACH),
    ("signed arithmetic overflows", result.RESULT_FALSE_OVERFLOW),
    ("this loop ", result.RESULT_FALSE_TERMINATION),
]


class Tool(BaseTool2):  # type: ignore[misc]  # BenchExec has no type annotations.
    """Runs `htsl check` on a task's input files and its property file."""

    def name(self) -> str:
        return "htsl"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("htsl", subdir=""))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="htsl"))

    def cmdline(
        self,
        executable: str,
        options: Sequence[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        """BenchExec's limits replace htsl's defaults, unless the options name others."""
        limits = {
            ("--timeout", "t"): rlimits.walltime or rlimits.cputime,
            ("--memory", "m"): rlimits.memory and max(1, rlimits.memory >> 20),
            ("--jobs", "j"): rlimits.cpu_cores,
        }
        command = [executable, "check", *options]
        if "--json" not in options:
            command.append("--json")
        for (long, short), value in limits.items():
            if value and not any(sets(option, long, short) for option in options):
                command += [long, str(value)]
        files = list(task.input_files)
        if task.property_file and task.property_file.endswith(".prp") and files[0].endswith((".c", ".i")):
            claim, flags = competition_claim(Path(task.property_file).read_text())
            bits = "-m32" if (task.options or {}).get("data_model") == "ILP32" else "-m64"
            files = [f"./{file}" if file.startswith("-") else file for file in files]
            return [*command, "--claim", claim, *files, "--", "-w", "-std=gnu11", bits, *flags]
        # Any other `.prp` file only gives the task a place for its expected verdict.
        if task.property_file and not task.property_file.endswith(".prp"):
            files.append(task.property_file)
        return [*command, "--", *files]

    def determine_result(self, run: BaseTool2.Run) -> str:
        """An exit status counts only if the report says the same."""
        if run.exit_code.value == BAD_INPUT:
            return f"{result.RESULT_ERROR} (bad input)"
        found = results(run.output)
        verdicts = {each["verdict"] for each in found}
        status = run.exit_code.value
        if status == VIOLATED and "violated" in verdicts:
            if "-std=gnu11" in run.cmdline:
                return competition_status(found[0], "-fsanitize=shift-base" in run.cmdline)
            return str(result.RESULT_FALSE_PROP)
        if status == HOLDS and verdicts == {"holds"}:
            return str(result.RESULT_TRUE_PROP)
        if status == UNWRITTEN:
            return f"{result.RESULT_ERROR} (output not written)"
        if status == UNKNOWN and "unknown" in verdicts:
            return status_of_reason(next(each["reason"] for each in found if each["verdict"] == "unknown"))
        # With --deny-cautions, a `holds` that has a caution does not count.
        if status == UNKNOWN and any(each["cautions"] for each in found):
            return str(result.RESULT_UNKNOWN)
        return str(result.RESULT_ERROR)

    def get_value_from_output(self, output: Iterable[str], identifier: str) -> str | None:
        """A key of the JSON report's results, such as `engine`; with commas between several."""
        values = [str(each[identifier]) for each in results(output) if identifier in each]
        return ", ".join(values) or None


def competition_claim(text: str) -> tuple[str, list[str]]:
    for part, claim, flags in COMPETITION:
        if part in text:
            return claim, flags
    raise UnsupportedFeatureException("htsl checks C for unreach-call, no-overflow and termination")


def competition_status(found: dict[str, Any], is_about_overflow: bool) -> str:
    """A fault that the task does not ask about leaves it open."""
    for start, status in COMPETITION_VIOLATIONS:
        is_asked = (status == result.RESULT_FALSE_OVERFLOW) == is_about_overflow
        if is_asked and found["counterexample"]["message"].startswith(start):
            return str(status)
    return str(result.RESULT_UNKNOWN)


def sets(option: str, long: str, short: str) -> bool:
    """Whether `option` is this flag, with or without its value. A short one may follow `v`, as in `-vt5`."""
    return option.split("=")[0] == long or re.match(f"-v*{short}", option) is not None


def status_of_reason(reason: str) -> str:
    if reason.startswith(("the time is up", "timed out")):
        return str(result.RESULT_TIMEOUT)
    if reason.startswith("reached the memory limit"):
        return "OUT OF MEMORY"
    return str(result.RESULT_UNKNOWN)


def results(output: Iterable[str]) -> list[dict[str, Any]]:
    """The report's results.

    BenchExec mixes standard error in, so warnings and the log may stand before and between them. Each result
    is written in one piece, though, and starts a line.
    """
    text = "\n".join(line.rstrip("\n") for line in output)
    # Python refuses to convert an integer of more than 4,300 digits, and a trace may have one.
    decoder = json.JSONDecoder(parse_int=Decimal)
    try:
        return [decoder.raw_decode(text, start.end())[0] for start in RESULT_START.finditer(text)]
    except json.JSONDecodeError:
        return []
