"""Records a release in tests/data/released/, by running its own code: `python tests/released/make.py COMMIT`."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(commit):
    into = HERE.parent / "data" / "released" / commit
    into.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", commit], cwd=HERE.parents[1], check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=release, check=True)
        shutil.copytree(HERE, Path(release, "tests", "released"), dirs_exist_ok=True)
        environment = os.environ | {"RECORD_INTO": str(into), "DATABASE_URL": "", "REDIS_URL": ""}
        recording = [sys.executable, "-m", "pytest", "--quiet", "tests/released/record.py"]
        return subprocess.run(recording, cwd=release, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 2 else __doc__)
