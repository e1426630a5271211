"""Until its importer takes each note from the input's record."""

from cdcm_les.pcdm.inputs import INPUT_SPECS

NOTES = {name: spec.note for name, spec in INPUT_SPECS.items()}
