# Helpers for the guest scripts. Everything is judged by what the drivers receive.
# shellcheck shell=bash
set -eu

tracing=/sys/kernel/tracing
# shellcheck disable=SC2016
echo 'e:cw/set mac80211.drv_conf_tx vif=$vif_name:string phy=$wiphy_name:string ac=$ac:u16 cwmin=$cw_min:u16 cwmax=$cw_max:u16 aifs=$aifs:u8 txop=$txop:u16' >>$tracing/dynamic_events
echo 1 >$tracing/events/cw/set/enable

export BE=2 BK=3
STOCK_CLIENT='15/1023 aifs 3 txop 0' STOCK_AP='15/63 aifs 3 txop 0'
clients=$(seq -f phy%g "$STATIONS")

ok() { echo "ok: $*"; }

fail() {
	for phy in phy0 $clients; do echo "$phy: $(given "$phy" $BE)"; done
	tail -n 25 /out/cwtune.log /out/hostapd.log 2>&1 || true
	[[ ! -d /run/systemd/system ]] || journalctl -n 30 --no-pager -u cwtune
	echo "FAILED: $*" # last, where a log that is cut short still has it
	exit 1
}

# given PHY|INTERFACE AC prints the last values that a driver received.
given() {
	awk -v phy="phy=\"$1\"" -v vif="vif=\"$1\"" -v ac="ac=$2" 'NF > 7 && ($(NF-5) == phy || $(NF-6) == vif) && $(NF-4) == ac { last = $(NF-3) "/" $(NF-2) " " $(NF-1) " " $NF }
		END { gsub(/cwm..=/, "", last); gsub(/=/, " ", last); print last }' $tracing/trace
}

cwmin() { local values; values=$(given "$1" "${2:-$BE}"); values=${values%%/*}; echo "${values:-0}"; }
writes() { grep -c 'cwmin=' $tracing/trace || true; }
forget_writes() { : >$tracing/trace; }

# within SECONDS WHAT COMMAND... waits for a command to succeed.
within() {
	local deadline=$((SECONDS + $1)) what=$2
	shift 2
	until "$@"; do
		((SECONDS < deadline)) || fail "$what"
		sleep 0.5
	done
	ok "$what"
}

check() { within 0 "$@"; }
not() { ! "$@"; }
logged() { grep -q -- "$1" /out/cwtune.log; }
status_has() { cwtune status --json 2>/dev/null | grep -q -- "$1"; }

clients_have() {
	for phy in $clients; do [[ $(given "$phy" $BE) == "$1" ]] || return 1; done
}

at_stock() { clients_have "$STOCK_CLIENT" && [[ $(given phy0 $BE) == "$STOCK_AP" ]]; }

clients_raised() {
	local first=${clients%%[[:space:]]*}
	(($(cwmin "$first") > ${STOCK_CLIENT%%/*})) && clients_have "$(given "$first" $BE)"
}

raised() { clients_raised && (($(cwmin phy0) > ${STOCK_AP%%/*})); }

# A setting may have come and gone, which clients_raised can miss.
was_raised() {
	for phy in $clients; do grep -qE "phy=\"$phy\" ac=$BE cwmin=(31|63|127|255|511|1023) " $tracing/trace || return 1; done
}

start_agent() {
	: >/out/cwtune.log # or a check could read the last agent's log before this one has started
	cwtune run "$@" >/out/cwtune.log 2>&1 &
	agent=$!
}

stop_agent() {
	kill -TERM "$agent"
	wait "$agent" || fail "the agent exits with status 0 on SIGTERM"
}

kill_agent() {
	kill -KILL "$agent"
	wait "$agent" 2>/dev/null || true
}

# frozen_when CONDITION... stops the agent while the condition holds, since the tuner or a trial may move the setting at any poll.
frozen_when() {
	"$@" || return 1
	kill -STOP "$agent"
	sleep 0.5 # a change that it had begun reaches the clients
	"$@" && return
	kill -CONT "$agent"
	return 1
}

# refuses WHAT PATTERN COMMAND... expects a failure with one line that matches.
refuses() {
	local what=$1 pattern=$2 output
	shift 2
	if output=$("$@" 2>&1) || [[ $output == *$'\n'* ]] || ! grep -q -- "$pattern" <<<"$output"; then
		fail "$what: $output"
	fi
	ok "$what"
}

as_nobody() { setpriv --reuid 65534 --regid 65534 --clear-groups "$@"; }
in_station() { nsenter --net="/run/netns/sta$1" "${@:2}"; }
gone() { [[ ! -e /proc/$1/fd/0 ]]; }

start_hostapd() { hostapd -B -t -P /run/hostapd.pid -f /out/hostapd.log /etc/hostapd.conf; }

stop_hostapd() {
	local pid
	pid=$(</run/hostapd.pid)
	kill "-$1" "$pid"
	within 10 "hostapd ends" gone "$pid"
}

# rejoin spares the stations their long wait between scans.
rejoin() {
	for ((i = 1; i <= STATIONS; i++)); do
		in_station $i wpa_cli -i wlan$i disconnect
		in_station $i wpa_cli -i wlan$i reconnect
	done >/dev/null
}

restart_hostapd() {
	stop_hostapd TERM
	start_hostapd
	rejoin
}

# The stations are held to 1 Mbit/s, so that a little traffic fills the channel.
start_uploads() {
	uploads=()
	for ((i = 1; i <= STATIONS; i++)); do
		in_station $i iw dev wlan$i set bitrates legacy-2.4 1 ht-mcs-2.4
		nsenter --net=/run/netns/sta$i ping -q -s 1400 -i 0.05 192.0.2.1 >/dev/null &
		uploads+=($!)
	done
	# Echo replies would be as much traffic again.
	echo 1 >/proc/sys/net/ipv4/icmp_echo_ignore_all
}

stop_uploads() { kill "${uploads[@]}"; }
nobody_disconnected() { ! grep -q CTRL-EVENT-DISCONNECTED /out/sta*.log; }

open_bss() { printf '%s\n' "$@" ssid=second wmm_enabled=1; }
# join STATION [SSID] moves a station to an open network.
join() {
	local cli=(in_station "$1" wpa_cli -i "wlan$1") id
	id=$("${cli[@]}" add_network)
	{
		"${cli[@]}" set_network "$id" ssid "\"${2:-second}\""
		"${cli[@]}" set_network "$id" key_mgmt NONE
		"${cli[@]}" set_network "$id" scan_freq '2412 2462'
		"${cli[@]}" select_network "$id"
	} >/dev/null
}
has_station() { iw dev "$1" station dump | grep -q Station; }

# says PATTERN COMMAND... looks at the output as one line.
says() { grep -q -- "$1" <<<"$("${@:2}" 2>&1 | tr -s '\n ' ' ')"; }
