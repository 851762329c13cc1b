# For nfpm. The build script gathers the files named here.
name: cwtune
version: ${VERSION}
arch: ${ARCH}
section: net
maintainer: The cwtune authors
license: MIT
description: |
  contention window tuning for Wi-Fi access points
  Widens the contention window while many clients upload at once, checks that
  goodput rises, and restores stock otherwise. It starts as a dry run.
suggests: [hostapd]
contents:
  - {src: cwtune, dst: /usr/bin/cwtune, file_info: {mode: 0755}}
  - {src: cwtune.toml, dst: /etc/cwtune/cwtune.toml, type: config|noreplace, file_info: {mode: 0644}}
  - {src: cwtune.service, dst: /lib/systemd/system/cwtune.service, file_info: {mode: 0644}}
  - {src: cwtune.8.gz, dst: /usr/share/man/man8/cwtune.8.gz}
  - {src: completion.bash, dst: /usr/share/bash-completion/completions/cwtune}
  - {src: completion.zsh, dst: /usr/share/zsh/vendor-completions/_cwtune}
  - {src: completion.fish, dst: /usr/share/fish/vendor_completions.d/cwtune.fish}
  - {src: monitoring/alerts.yml, dst: /usr/share/cwtune/alerts.yml}
  - {src: monitoring/dashboard.json, dst: /usr/share/cwtune/dashboard.json}
  - {src: LICENSE, dst: /usr/share/doc/cwtune/copyright}
scripts:
  postinstall: deb/postinst
  preremove: deb/prerm
  postremove: deb/postrm
