"""Hatchling hook: puts the outside assets, the models and the shaders into the wheel."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AssetHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        sys.path.insert(0, str(root))
        from tools.packaging.pack_assets import pack_assets

        pack_assets()
        if version != "editable":  # an editable install reads these two where they lie
            for folder in ("models", "shaders"):
                build_data["force_include"][str(root / folder)] = f"mien/{folder}"
