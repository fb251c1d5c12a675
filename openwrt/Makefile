# The recipe for OpenWrt's build system. Link this folder into it as package/dcaad; the sources come from the checkout.
# `make ipk` and `make apk` in the checkout give the same files, less their comments, without the SDK.

include $(TOPDIR)/rules.mk

CHECKOUT:=$(realpath $(CURDIR)/..)

PKG_NAME:=dcaad
PKG_VERSION:=$(shell sed -n 's/^__version__ = "\(.*\)"/\1/p' $(CHECKOUT)/dcaad/__init__.py)
PKG_RELEASE:=1
PKG_FILE_DEPENDS:=$(addprefix $(CHECKOUT)/,dcaad config init.d)

include $(INCLUDE_DIR)/package.mk

define Package/dcaad
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Wireless
  TITLE:=Access points agree on the Wi-Fi channels with the least interference
  DEPENDS:=+python3 +python3-pyroute2 +python3-yaml +scapy
  PKGARCH:=all
endef

define Package/dcaad/description
  Access points hear each other's beacons, agree without a controller on a
  channel plan, and move to it without dropping clients.
endef

define Package/dcaad/conffiles
/etc/config/dcaad
endef

Package/dcaad/preinst=$(file <$(CHECKOUT)/openwrt/files/preinst.sh)
Package/dcaad/postinst=$(file <$(CHECKOUT)/openwrt/files/postinst.sh)
Package/dcaad/postrm=$(file <$(CHECKOUT)/openwrt/files/postrm.sh)

define Build/Compile
endef

SOURCES:=$(shell cd $(CHECKOUT) && find dcaad -type f \( -name '*.py' -o -name '*.json' -o -name '*.css' \) ! -name '.*')

define Package/dcaad/install
	$(INSTALL_DIR) $(1)/usr/sbin $(1)/etc/config $(1)/etc/init.d $(addprefix $(1)/usr/lib/dcaad/,$(sort $(dir $(SOURCES))))
	$(INSTALL_BIN) $(CHECKOUT)/openwrt/files/launcher.py $(1)/usr/sbin/dcaad
	$(INSTALL_BIN) $(CHECKOUT)/init.d/dcaad $(1)/etc/init.d/dcaad
	$(INSTALL_CONF) $(CHECKOUT)/config/dcaad $(1)/etc/config/dcaad
	$(foreach source,$(SOURCES),$(INSTALL_DATA) $(CHECKOUT)/$(source) $(1)/usr/lib/dcaad/$(source) &&) true
endef

$(eval $(call BuildPackage,dcaad))
