"""Prints LICENSE-THIRD-PARTY: the licences of the other crates that are compiled into the wheel."""

import json
import subprocess
from pathlib import Path

HERE = Path(__file__).parent


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=HERE, text=True)


def texts(folder: Path) -> list[str]:
    """The crate's MIT licence, where it offers a choice, and else all that it has."""
    files = sorted(path for path in folder.iterdir() if path.name.upper().startswith("LICEN"))
    chosen = [path for path in files if "MIT" in path.name] or files
    assert chosen, f"{folder.name} has no licence file"
    return [path.read_text(encoding="utf-8").strip() for path in chosen]


def main() -> None:
    tree = cargo(
        "tree", "--edges=normal,no-proc-macro", "--prefix=none", "--target=x86_64-unknown-linux-gnu"
    )
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    # The standard library has the usual text, as rscl does.
    usual = (HERE / "LICENSE-MIT").read_text(encoding="utf-8").strip()
    usual = "Copyright (c) The Rust Project Contributors\n\n" + usual[usual.index("Permission") :]
    owners = {usual: ["the Rust standard library"]}
    for package in sorted(
        json.loads(cargo("metadata", "--format-version=1"))["packages"], key=lambda it: it["name"]
    ):
        if package["source"] and (package["name"], "v" + package["version"]) in used:
            for text in texts(Path(package["manifest_path"]).parent):
                owners.setdefault(text, []).append(package["name"])
    print("This package includes compiled code of the projects below, under these licences.")
    for text, names in owners.items():
        print(f"\n{'=' * 80}\n{', '.join(names)}\n{'=' * 80}\n\n{text}")


if __name__ == "__main__":
    main()
