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
uci() { return 1; }
procd_set_param() { [ "$1" != command ] || { shift; echo "$*" >/tmp/command; }; }
start() { : >/tmp/command; start_service; }
. /files/openwrt/init
"$1"
END
# service ACTION restarts the instance, as procd does when the settings change.
service() {
	busybox ash /tmp/procd "$1" || return
	[[ ! ${agent:-} ]] || stop_agent
	agent=''
	read -ra command </tmp/command || return 0
	setpriv --reuid 101 --regid 101 --clear-groups --inh-caps +net_admin --ambient-caps +net_admin "${command[@]}" >/dev/null 2>/out/stderr &
	agent=$!
}

service start
within 15 "a fresh install is a dry run" status_has '"mode":"dry-run"'
check "which nothing would stop from tuning" not status_has obstacles
check "doctor passes, explains MU EDCA, and advises uci" says 'can be tuned.*hostapd-phy0.conf.*MU EDCA is on.*uci set cwtune.main.dry_run=0' cwtune doctor
check "a quiet AP logs two lines at most" test "$(grep -c 'cwtune\[' /out/cwtune.log)" -le 2
check "with one timestamp, at its level" grep -qE '^[A-Z][a-z]{2} +[0-9]+ [0-9:]{8} [^ ]+ daemon.info cwtune\[[0-9]+\]: wlan0: dry-run' /out/cwtune.log

start_uploads
within 30 "the dry run advises a window" says '"predicted":{' cwtune report --json
guests_upload() { [[ $(iw dev wlan0b station dump | awk '/rx bytes/ && $3 > 50000' | wc -l) == 3 ]]; }
within 30 "the guests upload too" guests_upload
sed -i "s/dry_run '1'/dry_run '0'/" /etc/config/cwtune
service reload_service
within 60 "the clients of both BSSes get a larger window, unaided" raised
check "predictions are logged" logged 'stations contend, and .* predicted'
check "rpcd's plugin gives the status" says '"mode":"tuning"' luci/rpcd call status
check "and the history, from before the restart too" says '"predicted":{' luci/rpcd call report
service_stops() { sed -i "s/enabled '1'/enabled '0'/" /etc/config/cwtune && service reload_service && [[ ! $agent ]]; }
check "enabled 0 stops the service" service_stops
within 5 "everything is as it was found" as_found
check "the advice names service" says 'service cwtune start' cwtune status

sed -i "s/enabled '0'/enabled '1'/" /etc/config/cwtune
printf '%s\n' "config radio 'radio0'" "option max_cw '31'" >>/etc/config/cwtune
service reload_service
within 60 "a section for radio0 caps the window" clients_have '31/1023 aifs 3 txop 0'
kill_agent
agent=''
check "SIGKILL leaves it changed" not as_found
busybox ash /tmp/procd service_stopped
within 5 "stopping a killed service restores everything" as_found

service start
within 15 "it starts again" status_has '"mode":"tuning"'
echo "option max_cw '100'" >>/etc/config/cwtune
check "a mistake fails the reload" not service reload_service 2>/dev/null
check "and shows in the status" says 'max_cw: "100".*wlan0: tuning' cwtune status
stop_agent
check "nothing went to standard error" test ! -s /out/stderr
