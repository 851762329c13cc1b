# The page and the settings form in LuCI, for nfpm. It suits every processor.
name: luci-app-cwtune
version: ${VERSION}
arch: ${ARCH}
section: luci
maintainer: The cwtune authors
license: MIT
description: LuCI's page and settings for cwtune
depends: [cwtune, luci-base]
contents:
  - {src: "*.js", dst: /www/luci-static/resources/cwtune/, file_info: {mode: 0644}}
  - {src: page.css, dst: /www/luci-static/resources/cwtune/page.css, file_info: {mode: 0644}}
  - {src: luci/status.js, dst: /www/luci-static/resources/view/cwtune/status.js, file_info: {mode: 0644}}
  - {src: luci/settings.js, dst: /www/luci-static/resources/view/cwtune/settings.js, file_info: {mode: 0644}}
  - {src: luci/menu.json, dst: /usr/share/luci/menu.d/luci-app-cwtune.json, file_info: {mode: 0644}}
  - {src: luci/acl.json, dst: /usr/share/rpcd/acl.d/luci-app-cwtune.json, file_info: {mode: 0644}}
  - {src: luci/rpcd, dst: /usr/libexec/rpcd/cwtune, file_info: {mode: 0755}}
apk:
  scripts:
    postupgrade: luci/refresh
scripts:
  postinstall: luci/refresh
  postremove: luci/refresh
