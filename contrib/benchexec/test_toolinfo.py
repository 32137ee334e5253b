"""Runs the real `benchexec` with the tool-info module. HTSL_DIRECTORY names the folder of `htsl`."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from benchexec.tools.template import BaseTool2

from toolinfo.htsl import Tool

HERE = Path(__file__).resolve().parent


def benchexec(definition: Path) -> list[dict[str, str]]:
    """The columns of every run. The limits that need cgroups are lifted, so that any machine will do."""
    with tempfile.TemporaryDirectory() as output:
        command = [sys.executable, "-m", "benchexec.benchexec", str(definition), "--no-container"]
        command += ["--timelimit=-1", "--memorylimit=-1", "--limitCores=-1", "--no-compress-results"]
        command += ["--tool-directory", os.environ["HTSL_DIRECTORY"], "--outputpath", output + os.sep]
        subprocess.run(command, check=True, env={**os.environ, "PYTHONPATH": str(HERE)})
        runs = {
            (root.get("name", "").split(".")[0], run.get("name")): run
            for root in (ElementTree.parse(path).getroot() for path in Path(output).glob("*.xml"))
            for run in root.iter("run")
        }
    return [
        {"task": Path(name or "").name} | {each.attrib["title"]: each.attrib["value"] for each in run}
        for (_, name), run in runs.items()
    ]


def statuses(texts: dict[str, str], *options: str, property_file: Path | None = None) -> dict[str, str]:
    """The status of each file, given by its name and its text, under these options of `htsl check`."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).write_text(text)
        tasks = "".join(f"<include>{name}</include>" for name in texts)
        flags = "".join(f"<option>{option}</option>" for option in options)
        if property_file:
            flags += f"<propertyfile>{property_file}</propertyfile>"
        definition = Path(folder, "benchmark.xml")
        definition.write_text(
            f'<benchmark tool="toolinfo.htsl"><rundefinition/><tasks>{tasks}</tasks>{flags}</benchmark>'
        )
        return {run["task"]: run["status"] for run in benchexec(definition)}


class ToolInfoTest(unittest.TestCase):
    def test_every_task_of_the_example_is_correct(self) -> None:
        runs = benchexec(HERE / "example.xml")
        self.assertEqual(len(runs), 2 * len(list(HERE.glob("tasks/*.yml"))))
        self.assertEqual({run["category"] for run in runs}, {"correct"})
        self.assertEqual({run["status"] for run in runs}, {"true", "false"})
        self.assertIn("finite", {run["engine"] for run in runs})

    def test_runs_without_a_verdict_say_why(self) -> None:
        texts = {
            "bad.smv": "MODULE main VAR x : 0..1; LTLSPEC G y",
            "endless.smv": "MODULE main VAR n : integer; INIT n = 0 TRANS next(n) = n + 1 LTLSPEC G n >= 0",
            "unbounded.smv": "MODULE main VAR n : integer; SPEC AG TRUE LTLSPEC G n >= 0",
        }
        texts["large.smv"] = "MODULE main VAR a : array 0..299999 of boolean; i : 0..299999; INVARSPEC a[i]"
        expected = {"bad.smv": "ERROR (bad input)", "endless.smv": "TIMEOUT", "unbounded.smv": "unknown"}
        expected["large.smv"] = "TIMEOUT"
        self.assertEqual(statuses(texts, "--engine=finite", "--timeout=0.2"), expected)

    def test_a_log_or_a_warning_hides_no_verdict(self) -> None:
        program = "program p { cell x: int; loop { observe; x++; } } property first: G x >= 0;"
        texts = {
            "holds.htsl": program + "property second: x < 1 && x < 5 U x = 3 || true;",
            "violated.htsl": program + "property second: G x < 3;",
            "huge.htsl": f"program p {{ cell x: int = {'9' * 5000}; }} property small: x < 0;",
        }
        expected = {"holds.htsl": "true", "violated.htsl": "false", "huge.htsl": "false"}
        for options in (["-v"], ["-vv", "--color=always", "--explain"]):
            self.assertEqual(statuses(texts, *options), expected)

    def test_a_denied_caution_makes_a_run_unknown(self) -> None:
        texts = {
            "empty.htsl": "program p { assume false; } property anything: G false;",
            "sound.htsl": "program p { skip; } property ends: F done;",
        }
        self.assertEqual(statuses(texts), {"empty.htsl": "true", "sound.htsl": "true"})
        self.assertEqual(statuses(texts, "--deny-cautions"), {"empty.htsl": "unknown", "sound.htsl": "true"})

    def test_a_task_of_the_competition_only_counts_its_own_fault(self) -> None:
        head = "int __VERIFIER_nondet_int(void); void reach_error(void);"
        head += "int main(void) { int n = __VERIFIER_nondet_int();"
        reach, overflow, end = "G ! call(reach_error())", "G ! overflow", "F end"
        for formula, body, expected in [
            (reach, "if (n == 77) reach_error();", "false(unreach-call)"),
            (reach, "if (n / 2 > 2000000000) reach_error();", "true"),
            (reach, "return n + 1;", "unknown"),
            (overflow, "return n + 1;", "false(no-overflow)"),
            (overflow, "return n > 0 ? n << 1 : 0;", "unknown"),
            (end, "while (n == 5) {}", "false(termination)"),
        ]:
            with tempfile.TemporaryDirectory() as folder:
                wanted = Path(folder, "wanted.prp")
                wanted.write_text(f"CHECK( init(main()), LTL({formula}) )")
                self.assertEqual(
                    statuses({"a.c": f"{head} {body} }}"}, property_file=wanted), {"a.c": expected}
                )

    def test_limits_are_passed_on_unless_an_option_sets_them(self) -> None:
        task = BaseTool2.Task.with_files(["a.smv", "a.smv"], property_file="f.hq")
        limits = BaseTool2.ResourceLimits(cputime=20, walltime=10, memory=2 << 30, cpu_cores=2)
        self.assertEqual(
            " ".join(Tool().cmdline("htsl", ["-j1"], task, limits)),
            "htsl check -j1 --json --timeout 10 --memory 2048 -- a.smv a.smv f.hq",
        )
        self.assertEqual(
            " ".join(Tool().cmdline("htsl", ["-vt5", "--memory=1G"], task, limits)),
            "htsl check -vt5 --memory=1G --json --jobs 2 -- a.smv a.smv f.hq",
        )
