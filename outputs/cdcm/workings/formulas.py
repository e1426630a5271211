"""Moved to outputs.workings.formulas."""

from outputs.workings.formulas import *  # noqa: F403
