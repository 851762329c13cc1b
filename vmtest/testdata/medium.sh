# Helpers for scripts that need contention.
# shellcheck shell=bash

reaches_the_ap() { in_station "$1" ping -q -c 1 -W 1 192.0.2.1 >/dev/null; }

# The medium carries legacy rates alone. The network is open, since software CCMP would make each frame cost eight times as much.
open_the_network() {
	local station
	printf '%s\n' ssid=open wpa=0 ieee80211n=0 'supported_rates=60 120 240' 'basic_rates=60 120 240' >>/etc/hostapd.conf
	restart_hostapd
	for ((station = 1; station <= STATIONS; station++)); do
		within 30 "station $station joins" reaches_the_ap $station >/dev/null
	done
	within 5 "everyone starts at stock" at_stock
	iw dev wlan0 set bitrates legacy-2.4 12
}

set_rate() { in_station "$1" iw dev "wlan$1" set bitrates legacy-2.4 "$2"; }

# start_medium OPTION... hands the air to the medium for as long as the guest runs.
start_medium() {
	GOMAXPROCS=1 chrt -f 50 medium -stations "$STATIONS" "$@" >/out/medium.log 2>&1 &
	within 10 "the medium runs" grep -sqx ready /out/medium.log
}
