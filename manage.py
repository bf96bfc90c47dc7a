#!/usr/bin/env python3
"""The same program as the installed `edstatus` command."""

from edstatus.cli import main

if __name__ == "__main__":
    main()
