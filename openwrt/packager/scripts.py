"""A package's own scripts, joined with the steps that OpenWrt takes for every package."""

from openwrt.packager.contents import Package

_SHEBANG = "#!/bin/sh\n"


def after_install(package: Package, *, upgrade: bool = False) -> bytes:
    """Enables and starts the service. opkg sets PKG_UPGRADE by itself, and apk does not."""
    opening = '[ "$IPKG_NO_SCRIPT" != 1 ] || exit 0\n' + ("export PKG_UPGRADE=1\n" if upgrade else "")
    return _script(package, opening, package.postinst, "default_postinst")


def before_removal(package: Package) -> bytes:
    """Stops and disables the service."""
    return _script(package, "", "", "default_prerm")


def _script(package: Package, opening: str, own: str, standard: str) -> bytes:
    # Older releases take the package's name from the first argument, newer ones from $pkgname.
    return f"""\
{_SHEBANG}{opening}[ -s "$IPKG_INSTROOT/lib/functions.sh" ] || exit 0
{own.removeprefix(_SHEBANG)}# shellcheck source=/dev/null
. "$IPKG_INSTROOT/lib/functions.sh"
export root="$IPKG_INSTROOT" pkgname={package.name}
{standard} "$0" "$@"
""".encode()
