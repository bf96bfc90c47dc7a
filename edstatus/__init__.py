"""How each emergency department is now."""

import sys

from edstatus.moved import OldPaths

sys.meta_path.insert(0, OldPaths())
