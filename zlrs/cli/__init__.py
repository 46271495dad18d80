"""The commands: flags, config and exit statuses. Private: not part of the public API."""

from zlrs.cli.quick_gmpy2 import import_gmpy2

import_gmpy2()
