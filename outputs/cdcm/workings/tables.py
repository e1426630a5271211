"""The CDCM's tables of formulas, with the calculation that they repeat."""

from collections.abc import Iterable

from cdcm_les.model import Calculation
from outputs.workings.tables import FormulaBook


class Workings(FormulaBook):
    def __init__(self, calculation: Calculation) -> None:
        super().__init__(calculation.inputs.tariffs.names)
        self.calculation = calculation
        self.tariffs = calculation.inputs.tariffs
        self.options = calculation.options

    def tariffs_in(self, which: Iterable[object]) -> list[int]:
        return [t for t, wanted in enumerate(which) if wanted]
