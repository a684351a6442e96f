"""Run the benchmarks and print a Markdown table: python -m simulations.benchmarks [NAME...]"""

import importlib
import pkgutil
from pathlib import Path

import click

from simulations.benchmarks.harness import Row

NAMES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name != "harness" and not module.name.startswith("_")
]
COLUMNS = ("Job", "Beside", "msrecon", "Peer", "Measured", "Target", "Met", "Peak memory")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def ratio(speedup: float) -> str:
    factor, words = (speedup, "faster") if speedup >= 1 else (1 / speedup, "the time")
    return f"{factor:,.0f}× {words}" if factor >= 100 else f"{factor:.3g}× {words}"


def cells(row: Row) -> tuple[str, ...]:
    return (
        row.job,
        row.peer,
        duration(row.seconds),
        duration(row.peer_seconds),
        ratio(row.peer_seconds / row.seconds),
        "not slower" if row.speedup == 1 else ratio(row.speedup),
        "yes" if row.met else "no" if row.agrees else "no: the answers differ",
        f"{row.peak_mb:,.1f} MB",
    )


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...]) -> None:
    """Run the named benchmarks, or all. Exits with 1 if a target is missed."""
    click.echo(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    all_met = True
    for name in names or NAMES:
        for row in importlib.import_module(f"simulations.benchmarks.{name}").run():
            click.echo(f"| {' | '.join(cells(row))} |")
            all_met &= row.met
    raise SystemExit(0 if all_met else 1)


if __name__ == "__main__":
    main()
