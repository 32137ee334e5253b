"""BenchExec's tool-info module for htsl. docs/benchexec.md says how to use it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2

VERDICTS = {
    0: ("holds", result.RESULT_TRUE_PROP),
    1: ("violated", result.RESULT_FALSE_PROP),
    3: ("unknown", result.RESULT_UNKNOWN),
}
BAD_INPUT = 2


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
            ("--timeout", "-t"): rlimits.walltime or rlimits.cputime,
            ("--memory", "-m"): rlimits.memory and max(1, rlimits.memory >> 20),
            ("--jobs", "-j"): rlimits.cpu_cores,
        }
        command = [executable, "check", *options]
        if "--json" not in options:
            command.append("--json")
        for names, value in limits.items():
            if value and not any(option.startswith(names) for option in options):
                command += [names[0], str(value)]
        files = list(task.input_files)
        # A `.prp` file only gives the task a place for its expected verdict.
        if task.property_file and not task.property_file.endswith(".prp"):
            files.append(task.property_file)
        return [*command, "--", *files]

    def determine_result(self, run: BaseTool2.Run) -> str:
        """An exit status counts only if the report says the same."""
        if run.exit_code.value == BAD_INPUT:
            return f"{result.RESULT_ERROR} (bad input)"
        word, status = VERDICTS.get(run.exit_code.value, (None, result.RESULT_ERROR))
        found = [each for each in results(run.output) if each["verdict"] == word]
        if not found:
            return str(result.RESULT_ERROR)
        reason = found[0].get("reason", "")
        if reason.startswith(("the time is up", "timed out")):
            return str(result.RESULT_TIMEOUT)
        if reason.startswith("reached the memory limit"):
            return "OUT OF MEMORY"
        return str(status)

    def get_value_from_output(self, output: Iterable[str], identifier: str) -> str | None:
        """A key of the JSON report's results, such as `engine`; with commas between several."""
        values = [str(each[identifier]) for each in results(output) if identifier in each]
        return ", ".join(values) or None


def results(output: Iterable[str]) -> list[dict[str, Any]]:
    """The report's results. BenchExec mixes standard error in, so warnings may come first."""
    text = "\n".join(line.rstrip("\n") for line in output)
    start = 0 if text.startswith("{") else text.find("\n{") + 1
    try:
        report, _ = json.JSONDecoder().raw_decode(text, start)
    except json.JSONDecodeError:
        return []
    return list(report.get("results", [])) if isinstance(report, dict) else []
