#!/bin/sh
# apk runs no prerm on an upgrade, and would leave the old daemon running and its bytecode in place.
if [ -z "$IPKG_INSTROOT" ] && [ -d /usr/lib/dcaad ]; then
	if /etc/init.d/dcaad running 2>/dev/null; then
		/etc/init.d/dcaad stop
	fi
	find /usr/lib/dcaad -name __pycache__ -prune -exec rm -rf {} \;
fi
