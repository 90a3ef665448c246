"""Run the benchmarks, and write each one's section of docs/benchmarks.md."""

import importlib
import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor

import click

from benchmarks.common import RECORDS, ROOT
from flipbench.machine import available_cores, processor_name

PAGE = ROOT / "docs" / "benchmarks.md"


@click.command()
@click.argument("names", nargs=-1)
@click.option("--quick", is_flag=True, help="Only try each benchmark out, and leave the page alone.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Run the named benchmarks, or all of those that docs/benchmarks.md has a section for."""
    sections = re.findall(r"<!-- (\w+) -->", PAGE.read_text())
    if unknown := set(names) - set(sections):
        raise click.UsageError(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(sections)}.")
    for name in names or sections:
        began, records = time.monotonic(), set(RECORDS.glob("*"))
        # A process each, so that none inherits another's memory or threads.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            text = process.submit(importlib.import_module(f"benchmarks.{name}").run, quick).result().strip()
        for path in sorted(set(RECORDS.glob("*")) - records):
            text += (
                f"\n\n**A run beat the best-known cut.** Its checked certificate: [{path.name}](records/{path.name})."
            )
        click.echo(f"## {name} ({time.monotonic() - began:.0f} s)\n\n{text}\n")
        if not quick:
            origin = f"*`make benchmark ARGS={name}` on {processor_name()}, {available_cores()} cores.*"
            before, _, after = re.split(rf"(?s)(?<=<!-- {name} -->)(.*)(?=<!-- /{name} -->)", PAGE.read_text())
            PAGE.write_text(f"{before}\n{text}\n\n{origin}\n{after}")


if __name__ == "__main__":
    main()
