"""Tests `htsl check` on real C and Rust, against the machine.

    native.py HTSL [--seeds FIRST..LAST] [--only fixtures|csmith|rust] [--give-up SECONDS]

- Each file of fixtures/code gets its verdict, and its replay shows natively where the file says how.
- Random programs, from Csmith and in Rust, compute the same as their native builds, unoptimised and optimised: once
  on numbers, and once on unknowns that are assumed to be those numbers. A wrong result must be noticed too.

Every case must be decided, however long that takes. Only for a long sweep, `--give-up` counts a case on unknowns that
takes longer apart, and does not fail on it.
"""

import argparse
import collections
import json
import os
import random
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CLANG = os.environ.get("HTSL_CLANG", "clang")
HEADERS = "-Icrates/htsl-compile/include"
CSMITH_FLAGS = ["-w", "-I/usr/include/csmith"]
# Csmith's own checksum looks each byte up in a table, which on unknowns costs far more than the program.
CHECKSUM = """#include "csmith.h"
static uint64_t sum;
#define transparent_crc(value, name, shows) (sum = (sum << 7 | sum >> 57) + (uint64_t)(value))
#define crc32_gentab()
"""
CSMITH_SIZE = ["--max-funcs", "3", "--max-block-depth", "3", "--no-argc"]
# Only a hang gets there.
PATIENCE = 1800
# A random program that runs more blocks than this is left out. Many never end.
MOST_BLOCKS = 100_000
BLOCK_COUNTER = f"""#include <stdlib.h>
void __sanitizer_cov_trace_pc(void) {{ static long count; if (++count > {MOST_BLOCKS}) exit(0); }}
"""
RUST_TYPES = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"]
RUST_FORMS = [
    *(f"{{a}}.{name}({{b}})" for name in ["min", "max", "wrapping_add", "wrapping_sub", "wrapping_mul"]),
    *(f"{{a}}.saturating_{name}({{b}})" for name in ["add", "sub", "mul"]),
    *(f"{{a}}.checked_{name}({{b}}).unwrap_or(7)" for name in ["add", "sub", "mul", "div", "rem"]),
    *(f"{{a}}.{name}({{b}} as u32)" for name in ["wrapping_shl", "wrapping_shr", "rotate_left", "rotate_right"]),
    *(f"{{a}}.{name}()" for name in ["count_ones", "leading_zeros", "trailing_zeros", "swap_bytes", "reverse_bits"]),
    *(f"{{a}} {operator} {{b}}" for operator in ["&", "|", "^", "<", "<=", "=="]),
    "{a}.abs_diff({b})",
    "{a}.cmp(&{b})",
    "{a}.to_be_bytes().iter().fold(0u8, |sum, byte| sum.wrapping_mul(3) ^ byte)",
    "[{a}, {b}, 5][({b} as usize) % 3]",
]

# What is checked, the verdict that it should get, and the one that it has got.
Case = tuple[str, str, str]


def run(*command: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, timeout=2 * PATIENCE, cwd=folder, check=False)


def build(*command: str | Path) -> None:
    finished = run(*command)
    if finished.returncode != 0:
        sys.exit(finished.stderr)


def verdict(htsl: str, seconds: int, *arguments: str | Path) -> str:
    finished = run(htsl, "check", "--json", "--timeout", str(seconds), *arguments)
    results = json.loads(finished.stdout or "{}").get("results")
    if not results:
        return f"error: {finished.stderr}"
    return f"{results[0]['verdict']} {results[0].get('reason', '')}".strip()


def fixtures(htsl: str, scratch: Path) -> Iterator[Case]:
    for file in sorted(Path("fixtures/code").iterdir()):
        text = file.read_text()
        if file.suffix == ".htsl":
            yield str(file), text.split()[2], verdict(htsl, PATIENCE, file)
            continue
        header = dict(re.findall(r"^// (expect|run|native): (.*)$", text, re.MULTILINE))
        words = shlex.split(header["run"])
        # The files that the header names come first, as the old one of two does.
        others = [word for word in words if word.startswith("fixtures/")]
        rest = [word for word in words if word not in others]
        replay, native = scratch / "replay.c", scratch / "native"
        yield str(file), header["expect"], verdict(htsl, PATIENCE, *others, file, "--replay", replay, *rest)
        if "native" not in header:
            continue
        flags = rest[rest.index("--") + 1 :] if "--" in rest else []
        if header["native"] == "valgrind":
            build(CLANG, HEADERS, "-DHTSL_MARKS", *flags, file, replay, "-o", native)
            shows = "uninitialised" in run("valgrind", native).stderr
        else:
            sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            build(CLANG, HEADERS, "-DHTSL_MARKS", *flags, *sanitizers, file, replay, "-o", native)
            shows = re.search("ERROR: AddressSanitizer|runtime error", run(native).stderr) is not None
        yield f"the replay of {file}", "violated", "violated" if shows else "holds"


def csmith(htsl: str, scratch: Path, seed: int, seconds: dict[str, int]) -> Iterator[Case]:
    source, native = scratch / "random.c", scratch / "native"
    text = run("csmith", "--seed", str(seed), *CSMITH_SIZE, folder=scratch).stdout
    text = text.replace('#include "csmith.h"', CHECKSUM)
    source.write_text(re.sub(r"platform_main_end\(.*", 'printf("%llx", (unsigned long long)sum);', text))
    (scratch / "counter.c").write_text(BLOCK_COUNTER)
    build(CLANG, *CSMITH_FLAGS, "-fsanitize-coverage=trace-pc", "-c", source, "-o", scratch / "random.o")
    build(CLANG, scratch / "random.o", scratch / "counter.c", "-o", native)
    finished = run(native)
    if finished.returncode != 0:
        sys.exit(f"Csmith {seed} fails natively")
    if not finished.stdout:
        return
    checksum = int(finished.stdout.split()[-1], 16)
    names = re.findall(r"^static u?int\d+_t (g_\d+) = ", text, re.MULTILINE)[:3]
    forget = "".join(f"{{ __auto_type v = {g}; htsl_public(&{g}, sizeof v); htsl_assume({g} == v); }}" for g in names)
    for level in ["-O0", "-O2"]:
        for kind, start in [("numbers", ""), ("unknowns", forget)]:
            for expected, result in [("holds", checksum), ("violated", checksum ^ 1)]:
                harness = text.replace("platform_main_begin();", start)
                harness = re.sub(r"platform_main_end\(.*", f"assert(sum == {result}ull);", harness)
                source.write_text("#include <assert.h>\n#include <htsl.h>\n" + harness)
                found = verdict(htsl, seconds[kind], source, "--", level, *CSMITH_FLAGS)
                yield f"Csmith {seed} {level} on {kind}", expected, found


def rust_function(chance: random.Random) -> str:
    lines, names = [], ["x", "y"]
    for number in range(12):
        ty = chance.choice(RUST_TYPES)
        a, b = (f"({chance.choice(names)} as {ty})" for _ in range(2))
        lines.append(f"let v{number} = ({chance.choice(RUST_FORMS).format(a=a, b=b)}) as {ty};")
        names.append(f"v{number}")
    total = " ^ ".join(f"({name} as u64).rotate_left({index})" for index, name in enumerate(names))
    return f"#[inline(never)] pub fn f(x: u64, y: u64) -> u64 {{ {' '.join(lines)} {total} }}\n"


def rust(htsl: str, scratch: Path, seed: int, seconds: dict[str, int]) -> Iterator[Case]:
    chance = random.Random(seed)
    source, native, function = scratch / "random.rs", scratch / "native", rust_function(chance)
    x, y = (chance.choice([0, 2**63, 2**64 - 1, *(chance.getrandbits(bits) for bits in [6, 64, 64])]) for _ in range(2))
    source.write_text(function + f'fn main() {{ print!("{{}}", f({x}, {y})); }}')
    build("rustc", "--edition=2021", source, "-o", native)
    value = int(run(native).stdout)
    for flags in [[], ["-O"]]:
        for expected, result in [("holds", value), ("violated", value ^ 1)]:
            source.write_text(
                f"{function}use std::hint::black_box;\n"
                f"pub fn numbers() {{ assert!(f(black_box({x}), black_box({y})) == {result}); }}\n"
                f"pub fn unknowns(x: u64, y: u64) {{ let r = f(x, y); assert!(x != {x} || y != {y} || r == {result}); }}"
            )
            for entry in ["numbers", "unknowns"]:
                found = verdict(htsl, seconds[entry], source, "--entry", entry, "--", *flags)
                yield f"Rust {seed} {flags} on {entry}", expected, found


def cases(htsl: str, scratch: Path, seeds: range, only: str | None, seconds: dict[str, int]) -> Iterator[Case]:
    if only in (None, "fixtures"):
        yield from fixtures(htsl, scratch)
    for seed in seeds:
        if only in (None, "csmith"):
            yield from csmith(htsl, scratch, seed, seconds)
        if only in (None, "rust"):
            yield from rust(htsl, scratch, seed, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("htsl")
    parser.add_argument("--seeds", default="1..4")
    parser.add_argument("--only", choices=["fixtures", "csmith", "rust"])
    parser.add_argument("--give-up", type=int, metavar="SECONDS")
    arguments = parser.parse_args()
    first, last = map(int, arguments.seeds.split(".."))
    seeds, seconds = range(first, last + 1), {"numbers": PATIENCE, "unknowns": arguments.give_up or PATIENCE}
    tally: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for name, expected, found in cases(arguments.htsl, Path(scratch), seeds, arguments.only, seconds):
            is_excused = arguments.give_up and name.endswith("unknowns") and "the time is up" in found
            tally["right" if found == expected else "unknown" if is_excused else "wrong"] += 1
            if found != expected:
                print(f"{name}: expected {expected}, got {found}", flush=True)
    print(dict(tally))
    if tally["wrong"] > 0 or tally["right"] == 0:
        sys.exit(1)


if __name__ == "__main__":
    main()
