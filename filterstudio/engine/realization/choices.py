"""What each setting of a realization may be, and what it means. It loads every structure, for its label."""

from filterstudio.engine.realization.structures.registry import SECTION_FORMS, STRUCTURES

CHOICES = {
    "structure": {"auto": "Automatic"} | {name: structure.label for name, structure in STRUCTURES.items()},
    "section_form": {name: form.label for name, form in SECTION_FORMS.items()},
    "scaling": {"auto": "Automatic", "peak": "Peak", "l2": "L2", "none": "As designed", "safe": "Safe"},
    "section_order": {"designed": "As designed", "reversed": "Reversed", "interleaved": "Interleaved"},
    "numbers": {
        "float64": "float64",
        "float32": "float32",
        "q15": "Q15",
        "q31": "Q31",
        "cmsis-q15": "CMSIS-DSP Q15",
        "cmsis-q31": "CMSIS-DSP Q31",
        "fixed": "Fixed point",
    },
    "rounding": {"nearest": "Nearest", "even": "Convergent", "floor": "Down", "zero": "Toward zero"},
    "overflow": {"saturate": "Saturate", "wrap": "Wrap"},
    "quantise": {"round": "Rounded", "optimise": "Searched"},
}
HELP = {
    "structure": "A cascade or a lattice stands rounding best; a direct form of high order worst.",
    "section_form": "Direct form I cannot overflow inside a section; the others keep half as many values. "
    "The state-variable section suits poles near DC.",
    "scaling": "Peak scaling lets no tone overflow between sections; L2 has less noise and more risk. "
    "Safe lets no input at all overflow inside.",
    "section_order": "The order of a cascade's sections changes its noise, and not its response.",
    "numbers": "The arithmetic. The Q formats are presets of fixed point.",
    "coefficient_bits": "Fewer make smaller multipliers, and move the response.",
    "data_bits": "Each bit is 6 dB less rounding noise.",
    "state_bits": "The width of the values inside, if it is not the samples'. Narrow filters need more.",
    "snr_db": "Find the cheapest structure and inner widths that meet the spec and reach this SNR "
    "for a half-scale tone in the passband.",
    "accumulator_bits": "If it is too narrow for a whole sum, each product loses its low bits.",
    "fraction_bits": "The coefficients' bits after the point; by default as many as fit.",
    "shared_point": "One binary point for all coefficients: simpler, and less exact.",
    "rounding": "How a sum becomes data. Toward zero damps limit cycles; down is cheapest, and biased.",
    "overflow": "Saturating clips an overload; wrapping is cheaper, and can oscillate.",
    "quantise": "Round each coefficient, or search the integers for the least error, to save bits. "
    "In a multiplierless filter it looks for the fewest adders.",
    "free_gain": "Let that search scale the filter. The tolerances are then relative to its gain.",
}
