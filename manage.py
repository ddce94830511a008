#!/usr/bin/env python
"""Django's usual entry point; the same as the `ierms` command."""

from ierms_site.cli import main

if __name__ == "__main__":
    main()
