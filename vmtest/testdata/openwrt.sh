# A radio set up as OpenWrt sets it up, under the real init script. Debian's hostapd,
# setpriv and the functions in /tmp/procd stand in for OpenWrt's hostapd, ujail and procd.
. lib.sh

echo 'network:x:101:101::/:/bin/false' >>/etc/passwd
echo 'network:x:101:' >>/etc/group
mkdir -p /etc/config
touch /etc/openwrt_release
cp cwtune /usr/bin/
cp openwrt/config /etc/config/cwtune
printf '%s\n' "config wifi-device 'radio0'" "option path 'virtual/mac80211_hwsim/hwsim0'" "option band '2g'" >/etc/config/wireless
chmod 600 /etc/config/*
chmod 1777 /tmp
busybox syslogd -O /out/cwtune.log

{
	sed 's|=/run/|=/var/run/|' /etc/hostapd.conf
	printf '%s\n' driver=nl80211 ieee80211ax=1 tx_queue_data2_burst=2.0 he_mu_edca_qos_info_{param_count,q_ack,queue_request,txop_request}=0
	printf 'he_mu_edca_ac_%s\n' be_{aifsn=8,aci=0,ecwmin=9,ecwmax=10,timer=255} bk_{aifsn=15,aci=1,ecwmin=9,ecwmax=10,timer=255} \
		vi_{aifsn=5,aci=2,ecwmin=5,ecwmax=7,timer=255} vo_{aifsn=5,aci=3,ecwmin=5,ecwmax=7,timer=255}
	open_bss bss=wlan0b bssid=02:00:00:00:00:10 ctrl_interface=/var/run/hostapd
} >/var/run/hostapd-phy0.conf
stop_hostapd TERM
install -d -o 101 -g 101 /var/run/hostapd
forget_writes
setpriv --reuid 101 --regid 101 --clear-groups --inh-caps +net_admin,+net_raw --ambient-caps +net_admin,+net_raw \
	hostapd -g /var/run/hostapd/global -f /tmp/hostapd.log &
within 10 "hostapd runs as uid 101" test -S /var/run/hostapd/global
setpriv --reuid 101 --regid 101 --clear-groups wpa_cli -g /var/run/hostapd/global raw ADD bss_config=phy0:/var/run/hostapd-phy0.conf >/dev/null
ip addr add 198.51.100.1/24 dev wlan0b
sysctl -qw net.ipv4.conf.{all,wlan0b}.rp_filter=0
rejoin
for guest in 6 7 8; do
	join $guest
	ip route add 192.0.2.$((guest + 1)) dev wlan0b
done
joined() { [[ $(iw dev wlan0 station dump | grep -c 'authorized:.*yes') == 5 && $(iw dev wlan0b station dump | grep -c 'authorized:.*yes') == 3 ]]; }
within 40 "five stations join the first BSS, and three the guest one" joined
everything() { for name in wlan0 wlan0b $clients; do for ac in 0 1 2 3; do echo "$name $ac $(given "$name" $ac)"; done; done; }
everything >/tmp/before
check "the two BSSes have queues of their own" test "$(given wlan0 $BE), $(given wlan0b $BE)" = '15/63 aifs 3 txop 63, 15/1023 aifs 3 txop 0'
as_found() { everything | cmp -s - /tmp/before; }

cat >/tmp/procd <<'END'
procd_open_instance() { :; }
procd_close_instance() { :; }
procd_add_jail() { :; }
uci() { [ "$1" = show ] && cat /etc/config/cwtune; }
procd_set_param() { [ "$1" != command ] || { shift; echo "$*" >/tmp/command; }; }
start() { : >/tmp/command; start_service; }
. /files/openwrt/init
"$1"
END
# service ACTION restarts the instance, as procd does when the settings change.
service() {
	local status=0
	busybox ash /tmp/procd "$1" || status=$?
	[[ ! ${agent:-} ]] || stop_agent
	agent=''
	read -ra command </tmp/command || return $status
	setpriv --reuid 101 --regid 101 --clear-groups --inh-caps +net_admin,+net_raw --ambient-caps +net_admin,+net_raw "${command[@]}" >/dev/null 2>/out/stderr &
	agent=$!
	return $status
}

service start
within 15 "a fresh install is a dry run" status_has '"mode":"dry-run"'
check "reload_config will see the first change" grep -qx "$(md5sum </etc/config/cwtune | cut -c-32)  /var/run/config.check/cwtune" /var/run/config.md5
check "nothing would stop it from tuning" not status_has obstacles
check "doctor passes, explains MU EDCA, and advises uci" says 'can be tuned.*hostapd-phy0.conf.*MU EDCA is on.*uci set cwtune.main.dry_run=0' cwtune doctor
check "a quiet AP logs three lines at most" test "$(grep -c 'cwtune\[' /out/cwtune.log)" -le 3
within 10 "and names the setting that made it a dry run" logged 'dry_run is set in /etc/config/cwtune. To turn tuning on, run .uci set cwtune.main.dry_run=0'
echo '<+0545>-5:45' >/etc/TZ
rm -f /etc/localtime
within 10 "times are in the zone of /etc/TZ" says 'dates .* to [0-9:]* +0545' cwtune report
within 5 "with one timestamp, at its level" grep -qE '^[A-Z][a-z]{2} +[0-9]+ [0-9:]{8} [^ ]+ daemon.info cwtune\[[0-9]+\]: wlan0: dry-run' /out/cwtune.log

start_uploads
within 30 "the dry run advises a window" says '"predicted":{' cwtune report --json
guests_upload() { [[ $(iw dev wlan0b station dump | awk '/rx bytes/ && $3 > 50000' | wc -l) == 3 ]]; }
within 30 "the guests upload too" guests_upload
sed -i "s/dry_run '1'/dry_run '0'/" /etc/config/cwtune
service reload_service
within 60 "the clients of both BSSes get a larger window, unaided" clients_raised
within 5 "predictions are logged" logged 'collision model: n .* optimal W .* predicted'
check "rpcd's plugin gives the status" says '"mode":"tuning"' luci/rpcd call status
check "and the history, from before the restart too" says '"predicted":{' luci/rpcd call report
service_stops() { sed -i "s/enabled '1'/enabled '0'/" /etc/config/cwtune && service reload_service && [[ ! $agent ]]; }
check "enabled 0 stops the service" service_stops
within 5 "everything is as it was found" as_found
check "the advice is to enable it" says 'uci set cwtune.main.enabled=1 .* service cwtune reload' cwtune status
check "the report comes from the saved history" says 'not running.*wlan0: .*predicted .*verdict' cwtune report
check "and so does LuCI's" says '"predicted":{.*"saved":true' luci/rpcd call report

sed -i "s/enabled '0'/enabled '1'/" /etc/config/cwtune
printf '%s\n' "config radio 'radio0'" "option max_cw '31'" >>/etc/config/cwtune
service reload_service
within 60 "a section for radio0 caps the window" frozen_when clients_have '31/1023 aifs 3 txop 0'
kill_agent
agent=''
check "SIGKILL leaves it changed" not as_found
busybox ash /tmp/procd service_stopped
within 5 "stopping a killed service restores everything" as_found

service start
within 15 "it starts again" status_has '"mode":"tuning"'
echo "option max_cw '100'" >>/etc/config/cwtune
check "a mistake fails the reload" not service reload_service 2>/dev/null
within 15 "and shows in the status" says 'max_cw: "100".*wlan0: tuning' cwtune status
within 60 "while the last good settings go on" clients_have '31/1023 aifs 3 txop 0'
check "nothing went to standard error" test ! -s /out/stderr
sed -i "s/dry_run '0'/dry_run '1'/" /etc/config/cwtune
service reload_service 2>/dev/null || true
within 15 "dry_run is obeyed beside the mistake" status_has '"mode":"dry-run"'
within 5 "and everything is as it was found" as_found
sed -i "s/enabled '1'/enabled '0'/" /etc/config/cwtune
service reload_service 2>/dev/null || true
check "and so is enabled" test ! "$agent"
check "LuCI's page is told of the mistake" says '"warnings":.*refused.*max_cw' luci/rpcd call status

# configure LINE... replaces the options of main.
configure() {
	printf '%s\n' "config cwtune 'main'" "$@" >/etc/config/cwtune
	service reload_service 2>/dev/null
}
configure "option max_cw '31'"
within 60 "it tunes again" frozen_when clients_have '31/1023 aifs 3 txop 0'
kill_agent
agent=''
configure "option enabled '0'"
within 5 "a crash followed by enabled 0 restores everything" as_found

mkdir -p /mnt/usb
configure "option history_dir '/mnt/usb/cwtune'"
within 15 "a stick that is not mounted gets a warning" says 'no disk is mounted there' cwtune status
check "and nothing is made in its place" test -z "$(ls /mnt/usb)"
mount -t tmpfs -o mode=755 stick /mnt/usb
service start
sleep 3
service start
check "once it is mounted, the history goes there" compgen -G '/mnt/usb/cwtune/history-*'

configure
configure 'option dry_run=1' || true
within 15 "a switch that cannot be read gives a dry run and a warning" says 'section main, option dry_run=1 may be meant to turn tuning off.*wlan0: dry-run' cwtune status

configure "option peer_key_file '/etc/site.key'" "option peer_listen '127.0.0.1'"
within 15 "a missing key costs only the site" says 'wlan0: tuning.*site.key does not exist' cwtune status
check "sysupgrade will keep the key" grep -qx /etc/site.key /lib/upgrade/keep.d/cwtune-site
cwtune key /tmp/site.key >/dev/null
install -m 600 /tmp/site.key /etc/site.key
within 15 "so does one that the service may not read" says 'wlan0: tuning.*chgrp network /etc/site.key' cwtune status
chgrp network /etc/site.key && chmod 640 /etc/site.key
within 15 "and that cure works, with no restart" says 'listening on 127.0.0.1:9755' cwtune status
stop_agent
