"""What a results folder's record says of each file. `arp_inputs` reads the record and `outputs` writes it."""

from collections.abc import Mapping
from dataclasses import dataclass

RECORD_FILE, RECORD_VERSION = ".les-tariffs.json", 1


@dataclass(frozen=True)
class Origin:
    """What wrote a file."""

    command: str
    examples: tuple[str, ...] = ()  # the bundled examples among its inputs
    real: bool = True  # whether any input was the user's own
    lasting: bool = False  # a template, say, which the command's later results do not outdate

    def is_more_fictional_than(self, earlier: "Origin") -> bool:
        return earlier.real and not {*self.examples} <= {*earlier.examples}


@dataclass(frozen=True)
class Recorded:
    name: str  # as written, before another command's file took that name
    sha256: str  # empty if the file was there before the record
    origin: Origin


Record = Mapping[str, Recorded]  # by each file's present path within the folder
