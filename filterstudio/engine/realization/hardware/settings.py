"""How a realization is laid out as hardware. None of this changes a bit of its output."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import SpecError


class Architecture(StrEnum):
    DIRECT = "direct"
    REGISTERED = "registered"
    PIPELINED = "pipelined"
    SHARED = "shared"

    @property
    def is_pipelined(self) -> bool:
        return self in (Architecture.PIPELINED, Architecture.SHARED)


class Interface(StrEnum):
    VALID = "valid"
    AXI_STREAM = "axi-stream"


CHOICES = {
    "architecture": {
        "direct": "Direct",
        "registered": "Direct, input registered",
        "pipelined": "Pipelined",
        "shared": "Shared multipliers",
    },
    "interface": {"valid": "Data and valid", "axi-stream": "AXI-Stream"},
}
HELP = {
    "architecture": "Direct forms each section in one clock. Pipelined is fastest, and shared smallest.",
    "interface": "AXI-Stream adds ready flags, so that either side can stall.",
    "clock_hz": "The clock, in Hz. A faster one lets the shared architecture use fewer multipliers.",
}
_ENUMS = {"architecture": Architecture, "interface": Interface}
_FASTEST_CLOCK_HZ = 1e12


@dataclass(frozen=True)
class HardwareSettings:
    architecture: Architecture = Architecture.DIRECT
    interface: Interface = Interface.VALID
    clock_hz: float | None = None  # absent, as fast as the architecture needs

    def changed(self, /, **given: Any) -> "HardwareSettings":
        values.check_keys(given, HELP)
        read: dict[str, Any] = {}
        for key, value in given.items():
            if key in CHOICES:
                read[key] = _ENUMS[key](values.choice(value, key, CHOICES[key]))
            else:
                read[key] = None if value is None else values.number(value, key)
                if value is not None and not 0 < read[key] <= _FASTEST_CLOCK_HZ:
                    raise SpecError(key, f"must lie above 0 and up to {_FASTEST_CLOCK_HZ:g} Hz.")
        return dataclasses.replace(self, **read)

    @property
    def given_keys(self) -> list[str]:
        """Those that are not at their defaults."""
        return [key for key, value in vars(self).items() if value != getattr(HardwareSettings, key)]
