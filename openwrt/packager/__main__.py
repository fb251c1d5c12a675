"""Writes the dcaad and luci-app-dcaad packages. The same commit always gives the same bytes."""

import argparse
from pathlib import Path

from openwrt.packager import apk, contents, ipk

FORMATS = {"ipk": ipk, "apk": apk}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m openwrt.packager", description=__doc__)
    parser.add_argument("format", choices=FORMATS)
    parser.add_argument("--output", type=Path, default=Path("dist"), metavar="FOLDER", help="default: %(default)s")
    args = parser.parse_args()
    writer = FORMATS[args.format]
    try:
        args.output.mkdir(parents=True, exist_ok=True)
        for package in (contents.daemon(), contents.luci_app()):
            target = args.output / writer.file_name(package)
            size = target.write_bytes(writer.build(package, contents.source_date()))
            print(f"{target}  {size / 1000:.0f} kB")
    except OSError as error:
        raise SystemExit(f"packager: {error}") from None


if __name__ == "__main__":
    main()
