#!/bin/sh
# OpenWrt's Python writes no bytecode by itself, and would compile the sources at every start.
if [ -z "$IPKG_INSTROOT" ] && ! python3 -m compileall -f -q /usr/lib/dcaad >/dev/null; then
	echo "dcaad: could not store its bytecode (is the flash full?) and will start more slowly" >&2
	find /usr/lib/dcaad -name __pycache__ -prune -exec rm -rf {} \;
fi
