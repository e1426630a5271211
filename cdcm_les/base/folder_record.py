"""What a results folder's record says of each file. `arp_inputs` reads the record and `outputs` writes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath

RECORD_FILE, RECORD_VERSION = ".les-tariffs.json", 1
WORK_FOLDER = ".les-tariffs-writing"  # It is there only while a run writes, or if one was stopped.


def is_within_folder(name: str) -> bool:
    """Folders get sent around, so a name that one lists must not lead out of it, on any system."""
    path = PureWindowsPath(name)
    return bool(path.name) and not path.anchor and ".." not in path.parts


@dataclass(frozen=True)
class Origin:
    """What wrote a file."""

    command: str
    examples: tuple[str, ...] = ()  # the bundled examples among its inputs
    real: bool = True  # whether any input was the user's own
    lasting: bool = False  # a template, say, which the command's later results do not outdate

    def is_more_fictional_than(self, earlier: "Origin") -> bool:
        """Whether the earlier file came from a user's own input, and this one uses an example that it did not."""
        return earlier.real and not {*self.examples} <= {*earlier.examples}


@dataclass(frozen=True)
class Recorded:
    name: str  # as written, before another command's file took that name
    sha256: str  # empty if the file was there before the record
    origin: Origin


Record = Mapping[str, Recorded]  # by each file's present path within the folder
