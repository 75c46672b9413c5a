"""What `import ghat_engine` offers. The command line is a thin layer over these functions.

Progress and notes go to the logger "ghat". The solvers are loaded only by functions that run them.
"""

import logging
from collections.abc import Iterable
from pathlib import Path

log = logging.getLogger("ghat")

Places = Iterable[str] | str | None
File = str | Path
