# The Debian package. scripts/release lays out root/, and sets the version and the architecture.
name: coredns-idnpolicy
version_schema: none
section: net
priority: optional
maintainer: The idnpolicy project
description: |-
  CoreDNS with the idnpolicy plugin
  A DNS server that judges the labels of internationalized domain names by a
  registry's policy, and the idnpolicy command, which does the same offline.
depends: [passwd, procps] # for useradd, and for the unit's /bin/kill
contents:
  - {src: root/usr, dst: /usr, type: tree}
  - {src: root/lib/systemd/system/coredns-idnpolicy.service, dst: /lib/systemd/system/coredns-idnpolicy.service}
  - {src: root/etc/coredns-idnpolicy/Corefile, dst: /etc/coredns-idnpolicy/Corefile, type: config}
scripts:
  postinstall: postinst
  preremove: prerm
  postremove: postrm
