# However hostapd was started, stock is the operator's, or the radio is declined.
. lib.sh

mkdir -p /etc/hostapd /srv
cp /etc/hostapd.conf /etc/hostapd/hostapd.conf # a look-alike
cp /etc/hostapd.conf /var/run/hostapd-phy0.conf
printf '%s\n' tx_queue_data2_cwmin=7 tx_queue_data2_cwmax=31 tx_queue_data2_burst=2.0 | cat /etc/hostapd.conf - >/srv/ap.conf
grep -v ^interface= /srv/ap.conf >/srv/unnamed.conf
STOCK_AP='7/31 aifs 3 txop 63'
daemon=(-B -P /run/hostapd.pid)

# started HOW COMMAND... replaces hostapd.
started() {
	echo "-- $1"
	stop_hostapd TERM
	forget_writes
	"${@:2}" >/dev/null
	rejoin
	within 30 "hostapd sets the operator's values" at_stock
}

# tunes COMMAND... takes a cwtune run, and uses it for cwtune restore too.
tunes() {
	"$@" --assume-stations 30 >/out/cwtune.log 2>&1 &
	agent=$!
	within 15 "it is tuned" raised
	kill_agent
	"${@/#run/restore}" >/dev/null
	within 5 "and restored exactly" at_stock
}

declined() {
	local before
	before=$(writes)
	# Standard input stays open and silent, so that reading it would block.
	check "doctor names hostapd_config" says "$1.*hostapd_config" timeout 20 cwtune doctor < <(sleep 30)
	refuses "restore declines" hostapd_config cwtune restore
	start_agent --assume-stations 30
	within 10 "and so does the agent" logged hostapd_config
	stop_agent
	check "nothing was written" test "$(writes)" = "$before"
}

started "-i, with no interface line" hostapd "${daemon[@]}" -i wlan0 /srv/unnamed.conf
tunes cwtune run

started "-b" hostapd "${daemon[@]}" -b phy0:/srv/ap.conf
tunes cwtune run

contained() {
	mkdir -p /srv/box/etc /srv/box/run
	cp /srv/ap.conf /srv/box/etc/hostapd.conf
	unshare -m sh -c "mount --bind /srv/box/etc /etc/hostapd && mkdir -p /run/hostapd && mount --bind /srv/box/run /run/hostapd &&
		exec hostapd ${daemon[*]} /etc/hostapd/hostapd.conf"
}
started "in a container, with its own /etc/hostapd and sockets" contained
tunes cwtune run
# As the service does, this may not look through /proc/PID/root.
tunes setpriv --bounding-set -sys_ptrace cwtune run

renamed() { cp /usr/sbin/hostapd /srv/ap && (cd /srv && ./ap "${daemon[@]}" ap.conf); }
started "renamed, with a relative path" renamed
tunes cwtune run

misled() { (cd /etc/hostapd && cp hostapd.conf ap.conf && env -C /srv hostapd "${daemon[@]}" ap.conf); }
started "with a relative path and a false PWD" misled
declined relative

# shellcheck disable=SC2002
piped() { cat /srv/ap.conf | hostapd "${daemon[@]}" /dev/stdin; }
started "from a pipe" piped
declined pipe
tunes cwtune run --hostapd-config /srv/ap.conf

global() { wpa_cli -g /run/global raw "$@"; }
added() { hostapd "${daemon[@]}" -g /run/global && global ADD bss_config=phy0:/srv/ap.conf; }
started "-g, then ADD" added
declined 'at run time'

replaced() { hostapd "${daemon[@]}" -g /run/global /etc/hostapd.conf && global REMOVE wlan0 && global ADD bss_config=phy0:/srv/ap.conf; }
started "-g and a file, then REMOVE and ADD" replaced
declined 'at run time'

started "plainly, and then stopped by something else" hostapd "${daemon[@]}" /srv/ap.conf
on_air() { iw dev wlan0 info | grep -q channel; }
start_agent --assume-stations 30
within 15 "it is tuned" raised
hostapd_cli raw STOP_AP >/dev/null
within 15 "the agent notices" status_has '"mode":"blocked"'
kill -TERM "$agent"
check "and cannot restore" not wait "$agent"
check "the AP was not woken" not on_air
check "the status tells of it" says 'left changed' cwtune status
hostapd_cli update_beacon >/dev/null
cwtune restore >/dev/null
rejoin
within 30 "stock returns once it is back" at_stock

stop_hostapd TERM
printf '%s\n' 'network={' 'ssid="hotspot"' mode=2 frequency=2412 key_mgmt=NONE '}' >/srv/hotspot.conf
wpa_supplicant -B -i wlan0 -c /srv/hotspot.conf >/dev/null
within 30 "wpa_supplicant runs an AP" on_air
check "which gets advice that fits" says 'run by wpa_supplicant' cwtune doctor
check "and no other" not says 'start hostapd' cwtune doctor
