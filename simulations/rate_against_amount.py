"""Rate against amount and mass error: python -m simulations.rate_against_amount"""

from pathlib import Path
from typing import Any

from msrecon.figures.heatmap import plot_heat_map
from msrecon.figures.rates import plot_rates
from simulations.sweep_study import CONFIGS, exact_counts, measure, print_table, study_command

MYOGLOBIN = CONFIGS / "sweep-rate-against-p.toml"


@study_command
def main(figures: Path, replicates: int | None, **options: Any) -> None:
    """Myoglobin by both methods: over p and amount with exact masses, then over mass error."""
    by_amount, _ = measure(
        "amount",
        MYOGLOBIN,
        p=[0.01, 0.03, 0.1, 0.3, 0.6],
        molecules=[1e3, 1e4, 1e6, 1e9, 1e12],
        replicates=replicates or 10,
        **options,
    )
    plot_heat_map(by_amount).savefig(figures / "rate-against-amount.png")
    table = exact_counts(by_amount, rows=["method", "molecules"], columns="p")
    print_table(table.sort("method", "molecules", descending=[True, False]))

    by_error, _ = measure(
        "mass-error",
        MYOGLOBIN,
        p=0.1,
        mass_error_ppm=[1, 2, 5, 10, 15, 20, 40],
        replicates=replicates or 10,
        **options,
    )
    plot_rates(by_error).savefig(figures / "rate-against-mass-error.png")
    print_table(exact_counts(by_error, rows=["method"], columns="mass_error_ppm"))


if __name__ == "__main__":
    main()
