"""Run every command of a built app, since a module that was wrongly left out fails only when it is used."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

_SMALL = "--size 256x256"
_LABELS = "start,end,label\n0,0.15,neutral\n0.7,1,smile\n"


def try_app(program: Path) -> None:
    """`program` is the app's command line. It is given no Python, and a folder of its own for settings."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        environment |= {"PATH": os.defpath if os.name == "nt" else "", "MIEN_HOME": str(folder / "home")}

        def run(command: str) -> None:
            print(f"Trying mien {command}", flush=True)
            words = [str(program), *command.split()]
            result = subprocess.run(words, cwd=folder, env=environment, input=b"", capture_output=True)
            if result.returncode or b"Traceback" in result.stderr:
                raise SystemExit(
                    f"The app failed:\n{(result.stdout + result.stderr).decode(errors='replace')}"
                )

        run("doctor")
        for module in (
            "app.live.screen",
            "app.training.command",
            "outputs.vts.link",
        ):  # no command below loads these
            run(f"-m mien.{module}")
        for group in ("joy", "surprise"):
            run(f"emotion {group} -o takes/{group}/first.mp4 -o {group}.png {_SMALL} --chart wheel.png")
            shutil.copyfile(folder / f"takes/{group}/first.mp4", folder / f"takes/{group}/second.mp4")
        for build in ("feminine", "masculine"):
            for look, source in (("before", "joy"), ("after", "surprise")):
                run(f"render takes/{source}/first.mp4 -o {look}/{build}.png --build {build} {_SMALL}")
        with Image.open(folder / "joy.png") as picture:
            picture.convert("RGB").save(folder / "photo.avif")
        (folder / "labels.csv").write_text(_LABELS, encoding="utf-16")
        for command in (
            "track takes -o tracked --jobs 2 --smooth",
            "train takes/joy/first.mp4 --labels labels.csv -o me.profile",
            "track takes/joy/first.mp4 -o take.mien --profile me.profile --overlay",
            "live take.mien --no-window --record again.mien",
            "export take.mien -o take.glb",
            "export take.mien -o take.fap",
            f"render take.fap --avatar take.glb -o drawn.png {_SMALL}",
            "summary takes -o summary",
            "stats takes -o stats",
            "fit photo.avif -o fit.pts",
            "mapping fit before after -o change.mapping",
            "mapping apply change.mapping joy.png -o changed.png",
            "clone take.mien --onto joy.png -o clone.gif --end 0.2",
        ):
            run(command)
