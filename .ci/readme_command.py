"""Print a line of the README's first block for a shell, so that CI runs exactly what a newcomer is told to type.

python .ci/readme_command.py sh|bat LINE
"""

import sys
from pathlib import Path

shell, line = sys.argv[1], int(sys.argv[2])
readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
print(readme.split(f"```{shell}\n")[1].splitlines()[line - 1])
