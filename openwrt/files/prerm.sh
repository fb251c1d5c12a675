#!/bin/sh
# The package manager does not know the bytecode, and would leave it and its folders behind.
if [ -d "$IPKG_INSTROOT/usr/lib/dcaad" ]; then
	find "$IPKG_INSTROOT/usr/lib/dcaad" -name __pycache__ -prune -exec rm -rf {} \;
fi
