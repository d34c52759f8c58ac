"""What `realize` prints about quality: the structures side by side, and the noise's spectrum."""

import argparse

from filterstudio.cli.common import aligned, progress_on_terminal, settling_on_interrupt
from filterstudio.cli.terminal import Parser
from filterstudio.engine.design import realization_summary
from filterstudio.engine.design.realized import Realization
from filterstudio.engine.design.structure_list import COLUMNS, structure_rows


def add_quality_flags(parser: Parser) -> None:
    parser.add_argument(
        "--list-structures",
        action="store_true",
        help="list every structure with its cost, SNR, dead band and worst-case overflow",
    )
    parser.add_argument(
        "--noise-spectrum", action="store_true", help="print the rounding noise, predicted and simulated"
    )


def quality_lines(options: argparse.Namespace, name: str, made: Realization) -> list[str]:
    lines = []
    if options.list_structures:
        with settling_on_interrupt(progress_on_terminal(name)) as progress:
            rows = structure_rows(made.design, made.asked, progress)
        lines += ["", *aligned([COLUMNS, *(row.cells for row in rows)])]
    if options.noise_spectrum:
        noise = made.noise_spectrum(progress_on_terminal(name))
        points = zip(noise.frequency, noise.predicted_db, noise.simulated_db, strict=True)
        table = [(f"{at:.4g}", f"{predicted:.1f}", f"{simulated:.1f}") for at, predicted, simulated in points]
        titles = "Hz" if made.design.spec.fs else "Frequency", "Predicted, dBFS", "Simulated, dBFS"
        lines += ["", realization_summary.noise_words(noise), *aligned([titles, *table])]
    return lines
