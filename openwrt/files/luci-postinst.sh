#!/bin/sh
# LuCI caches its menu, and rpcd the permissions. With the SDK, luci.mk supplies this step.
if [ -z "$IPKG_INSTROOT" ]; then
	rm -rf /tmp/luci-indexcache* /tmp/luci-modulecache
	/etc/init.d/rpcd reload 2>/dev/null || true
fi
