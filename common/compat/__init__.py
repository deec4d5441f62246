"""Keeps the import paths and names of earlier releases working. Our own code never uses them."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from common.compat.names import BECAME_PACKAGES, MEMBERS, MOVED, RENAMED


class OldName(DeprecationWarning):
    pass


def _moved_to(name: str) -> str | None:
    old = next((old for old in MOVED if f"{name}.".startswith(f"{old}.")), None)
    return old and MOVED[old] + name.removeprefix(old)


def _warn(old: str, new: str) -> None:
    warnings.warn(f"{old} is now {new}", OldName, stacklevel=3)


class _WithOldNames(ModuleType):
    def __getattr__(self, name: str) -> Any:
        target = RENAMED.get(self.__name__, {}).get(name)
        if not target:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        found = resolve_name(target) if ":" in target else getattr(self, target)
        _warn(f"{self.__name__}.{name}", target)
        return found

    def __setattr__(self, name: str, value: Any) -> None:
        """So that patching a module that became a package still reaches its code."""
        inner = sys.modules.get(BECAME_PACKAGES.get(self.__name__, ""))
        if inner and name in vars(inner) and not name.startswith("__") and not isinstance(value, ModuleType):
            setattr(inner, name, value)
        super().__setattr__(name, value)


class _Extending(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if inner := BECAME_PACKAGES.get(self.name):
            vars(module).update(vars(import_module(inner)) | vars(module))
        module.__class__ = _WithOldNames
        for path, member in MEMBERS.get(self.name, {}).items():
            owner, name = path.split(".")
            setattr(getattr(module, owner), name, member)


class _Finder:
    """Also the loader of a moved module, which it answers with the very module that has the new name."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if _moved_to(name):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if not (name in RENAMED or name in MEMBERS or name in BECAME_PACKAGES):
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Extending(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = str(_moved_to(module.__name__))
        _warn(module.__name__, new)
        sys.modules[module.__name__] = import_module(new)


sys.meta_path.insert(0, _Finder())
