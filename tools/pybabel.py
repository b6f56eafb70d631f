"""Babel's own command, corrected so that it does not take the "% o" of "10% of" for a placeholder and refuse it."""

import re

from babel.messages import catalog, frontend

catalog.PYTHON_FORMAT = re.compile(r"%(?:\((\w*)\))?()([sr])")  # only argparse's messages have such placeholders
frontend.main()
