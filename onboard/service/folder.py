"""Where the checks of the released formats look for the fleet folder's reader."""

from onboard.link.folder import read_fleet

__all__ = ["read_fleet"]
