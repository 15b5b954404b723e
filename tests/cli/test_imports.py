"""Commands import their layers late, so only this shows that every module loads with these dependencies."""

import pkgutil
from importlib import import_module

import pytest

import mavlink_bridge
import onboard


@pytest.mark.parametrize("package", [onboard, mavlink_bridge], ids=lambda package: package.__name__)
def test_every_module_imports(package):
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    names = [module.name for module in found if not module.name.endswith("__main__")]
    assert names
    assert [import_module(name).__name__ for name in names] == names
