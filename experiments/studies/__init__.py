"""All that is particular to one study, and all that reports know of our algorithms and variants.

A sweep with a report of its own is a package here with a report function, which `reports` picks by the
experiment's name.

A study that is no sweep is a module or package here, chosen by `study.name` in a file of configs/experiment/.
It defines:

    Settings                        a dataclass of the other keys under `study`
    measure(settings, lab)          takes the measurements, through `Lab`
    draw(out, rows, about)          writes tables and figures from the stored rows alone
"""

import importlib
import pkgutil
from types import ModuleType
from typing import Any

from experiments.running.lab import Lab
from shortsched import InputError

__all__ = ["Lab", "load_study"]


def load_study(name: Any) -> ModuleType:
    """The module of a study."""
    if name in [module.name for module in pkgutil.iter_modules(__path__)]:
        study = importlib.import_module(f"{__name__}.{name}")
        if hasattr(study, "measure"):
            return study
    raise InputError(f"study.name is {name!r}, but there is no such study")
