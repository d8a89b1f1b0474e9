"""Markov availability models. The names in `__all__` are the public API; all else is internal.

>>> import sojourn
>>> project = sojourn.load("template:grida-cold-standby")
>>> round(sojourn.solve(project, model="3-out-of-4").availability, 6)
0.978838
"""

from importlib import import_module
from typing import TYPE_CHECKING

from resources import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from sojourn._api import *  # noqa: F403
else:
    # The editor starts through this package, and needs little of the API.
    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            api = import_module("sojourn._api")
            globals().update({each: getattr(api, each) for each in ("__all__", *api.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'sojourn' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        __getattr__("__all__")
        return list(globals())
