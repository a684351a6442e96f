"""`--help` with the options grouped by purpose, alike in every command."""

import click

_FLAGS_BY_PURPOSE = {
    "Sequences": "--protein --fasta --sample --length --alphabet --ratio --disulfide --template "
    "--reference",
    "Experiment": "--lab --cleavage --p --molecules --instrument --mass-error-ppm --tolerance "
    "--scans --intact-mass --known-compositions",
    "Chemistry": "--polymer --fixed-mod --variable-mod --rare",
    "Reading files": "--mass-type --mass-column --intensity-column --charge-column --deconvolve "
    "--precursors",
    "Choosing and combining spectra": "--scan --ms-level --merge-scans --group-precursors --joint",
    "Trials": "--replicates --per-protein --metric --target",
    "Output": "--out --envelopes --credit --report --plot --assigned --count --json",
    "Running": "--method --time-limit-s --seed --jobs --scheduler --help",
}


class GroupedCommand(click.Command):
    """A command that lists its options under headings."""

    def option_groups(self, ctx: click.Context) -> dict[str, list[click.Parameter]]:
        """The options by heading, in the order of the help page."""
        options = {flag: option for option in self.get_params(ctx) for flag in option.opts}
        groups = {
            purpose: [options[flag] for flag in flags.split() if flag in options]
            for purpose, flags in _FLAGS_BY_PURPOSE.items()
        }
        return {purpose: members for purpose, members in groups.items() if members}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for purpose, options in self.option_groups(ctx).items():
            records = (option.get_help_record(ctx) for option in options)
            with formatter.section(purpose):
                formatter.write_dl([record for record in records if record], col_max=24)
