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
        with tempfile.TemporaryDirectory() as folder:
            for name, text in texts.items():
                Path(folder, name).write_text(text)
            definition = Path(folder, "failures.xml")
            definition.write_text(
                '<benchmark tool="toolinfo.htsl"><rundefinition/><tasks><include>*.smv</include></tasks>'
                "<option>--engine=finite</option><option>--timeout=0.2</option></benchmark>"
            )
            statuses = {run["task"]: run["status"] for run in benchexec(definition)}
        expected = {"bad.smv": "ERROR (bad input)", "endless.smv": "TIMEOUT", "unbounded.smv": "unknown"}
        self.assertEqual(statuses, expected)

    def test_limits_are_passed_on_unless_an_option_sets_them(self) -> None:
        task = BaseTool2.Task.with_files(["a.smv", "a.smv"], property_file="f.hq")
        limits = BaseTool2.ResourceLimits(cputime=20, walltime=10, memory=2 << 30, cpu_cores=2)
        self.assertEqual(
            " ".join(Tool().cmdline("htsl", ["-j1"], task, limits)),
            "htsl check -j1 --json --timeout 10 --memory 2048 -- a.smv a.smv f.hq",
        )
