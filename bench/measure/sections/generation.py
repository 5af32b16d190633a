"""What generating costs on this machine: the command, and the build of a macro's user."""

import shutil
import time
from itertools import cycle
from pathlib import Path

import tomli_w

from .. import ideal
from ..formats import FORMATS
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH, ROOT, WORK, generator, run, write

FOLDER = WORK / "generation"
CRATES = ("biquad-macros", "biquad-runtime")
REPEATS = 3
MACRO_FILTERS = 28
USE = """
pub fn use{n}(filter: &mut Filter{n}, samples: &mut [{sample}]) {{
    samples[0] = filter.process(samples[0]);
    filter.process_in_place(samples);
}}
"""


def _typical(count: int) -> dict[str, ideal.Spec]:
    """The field filters in turn, through the formats, each at a sample rate of its own."""
    field = ideal.load(BENCH / "field.toml").values()
    return {
        f"filter{n}": {**spec, "format": format, "fs": spec["fs"] * (1 + n / 10_000)}
        for n, spec, format in zip(range(count), cycle(field), cycle(FORMATS))
    }


def _seconds(*words: str | Path, cwd: Path) -> float:
    start = time.perf_counter()
    run(*words, cwd=cwd)
    return time.perf_counter() - start


def _ten_bells() -> dict[str, ideal.Spec]:
    return {"filter1": {**ideal.load(BENCH / "knobs.toml")["ten_bells"], "format": "q15"}}


def _command(filters: dict[str, ideal.Spec]) -> tuple[float, float]:
    """Seconds and megabytes to write C and Rust."""
    spec = write(FOLDER / "filters.toml", tomli_w.dumps({"filter": filters}))
    # A child of this process would start with Python's memory as its peak; one of time's does not.
    timed: list[str | Path] = ["time", "--format=%M", "--output=peak", generator()]
    timed += [spec, "--quiet", "--emit", "c,rust", "--out-dir", "out"]
    seconds = min(_seconds(*timed, cwd=FOLDER) for _ in range(REPEATS))
    return seconds, int((FOLDER / "peak").read_text()) * 1024 / 1e6


def _user(filters: dict[str, ideal.Spec]) -> Path:
    folder = FOLDER / "user"
    manifest = {
        "package": {"name": "user", "edition": "2024"},
        "dependencies": {crate: {"path": str(ROOT / crate)} for crate in CRATES},
        "profile": {"dev": {"package": {"user": {"incremental": False}}}},
        "workspace": {},
    }
    write(folder / "Cargo.toml", tomli_w.dumps(manifest))
    write(folder / "filters.toml", tomli_w.dumps({"filter": filters}))
    source = '#![no_std]\nbiquad_macros::include_filters!("filters.toml");\n'
    for n, spec in enumerate(filters.values()):
        source += USE.format(n=n, sample=FORMATS[spec["format"]].rust)
    write(folder / "src/lib.rs", source)
    return folder


def _build(folder: Path) -> float:
    (folder / "src/lib.rs").touch()
    return _seconds("cargo", "build", "--offline", "--jobs=2", "--target-dir=target", cwd=folder)


def _first_builds() -> dict[str, float]:
    """Seconds for a cold build with one filter, by where the macros come from, and with serde's
    derive instead. The builds take turns, so that a busy spell slows them all."""
    folders = {"path": _user(_typical(1))}
    git = {"git": ROOT.as_uri(), "rev": run("git", "rev-parse", "HEAD", cwd=ROOT).strip()}
    uses = {
        "git": (dict.fromkeys(CRATES, git), 'biquad_macros::include_filters!("filters.toml");'),
        "serde": (
            {"serde": {"version": "1", "features": ["derive"]}},
            "#[derive(serde::Serialize, serde::Deserialize)] pub struct One(u8);",
        ),
    }
    for name, (dependencies, source) in uses.items():
        folders[name] = FOLDER / name
        package = {"name": "user", "edition": "2024"}
        manifest = {"package": package, "dependencies": dependencies, "workspace": {}}
        write(FOLDER / name / "Cargo.toml", tomli_w.dumps(manifest))
        write(FOLDER / name / "filters.toml", tomli_w.dumps({"filter": _typical(1)}))
        write(FOLDER / name / "src/lib.rs", source)
    seconds: dict[str, list[float]] = {name: [] for name in folders}
    for name, folder in REPEATS * list(folders.items()):
        shutil.rmtree(folder / "target", ignore_errors=True)
        shutil.copyfile(ROOT / "Cargo.lock", folder / "Cargo.lock")
        run("cargo", "fetch", cwd=folder)
        seconds[name].append(_build(folder))
    return {name: min(each) for name, each in seconds.items()}


def _macro() -> tuple[float, float]:
    """Seconds for each further filter, and for ten bells."""
    specs = (_typical(1), _typical(1 + MACRO_FILTERS), _typical(1) | _ten_bells())
    one, many, bells = (min(_build(_user(spec)) for _ in range(REPEATS)) for spec in specs)
    return (many - one) / MACRO_FILTERS, bells - one


def tables(selection: Selection) -> list[Table]:
    rows = []
    for count in selection.among({"cli100": 100, "cli1000": 1000}).values():
        seconds, megabytes = _command(_typical(count))
        rows.append([f"Command, {count:,} filters", f"{seconds:.2g} s, {megabytes:.0f} MB"])
    if selection.among({"ten_bells": None}):
        seconds, megabytes = _command(_ten_bells())
        rows.append(
            ["Command, ten q15 bells with 30 knobs", f"{seconds:.2g} s, {megabytes:.0f} MB"]
        )
    if selection.among({"macro": None}):
        cold, (each, bells) = _first_builds(), _macro()
        rows.append(["Macro: a filter's share of a debug build", f"{1000 * each:.0f} ms"])
        rows.append(["Macro: the same for those ten bells", f"{bells:.1f} s"])
        for source, title in (
            ("git", "Macro: cold debug build from git, two jobs"),
            ("path", "The same from a path, which cargo builds incrementally"),
        ):
            ratio = cold[source] / cold["serde"]
            rows.append([title, f"{cold[source]:.0f} s, {ratio:.1f} times serde's derive"])
    return [Table("generation", ["", "Measured"], rows)]
