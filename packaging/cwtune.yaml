# OpenWrt's .ipk and .apk, for nfpm. The build script gathers the files named here.
name: cwtune
version: ${VERSION}
arch: ${ARCH}
section: net
maintainer: The cwtune authors
license: MIT
description: Contention window tuning for Wi-Fi access points
# Without ujail, procd cannot give a capability to a user other than root.
depends: [procd-ujail]
contents:
  - {src: cwtune, dst: /usr/bin/cwtune, file_info: {mode: 0755}}
  - {src: openwrt/init, dst: /etc/init.d/cwtune, file_info: {mode: 0755}}
  - {src: openwrt/config, dst: /etc/config/cwtune, type: config|noreplace, file_info: {mode: 0644}}
  - {src: openwrt/capabilities.json, dst: /etc/capabilities/cwtune.json, file_info: {mode: 0644}}
  - {src: openwrt/keep, dst: /lib/upgrade/keep.d/cwtune, file_info: {mode: 0644}}
  # OpenWrt's helpers find the init script through this list.
  - {src: openwrt/cwtune.list, dst: /lib/apk/packages/cwtune.list, packager: apk, file_info: {mode: 0644}}
apk:
  scripts:
    postupgrade: openwrt/postupgrade
scripts:
  postinstall: openwrt/postinst
  preremove: openwrt/prerm
