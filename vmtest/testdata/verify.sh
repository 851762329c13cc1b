# cwtune verify, on the medium. Stations beyond those named here simply follow the window.
. lib.sh
. medium.sh

SOUND=1 DEAF=2 LOSSY=3 LOSSY_DEAF=4 SLOW=5 SLOW_DEAF=6 MUTE=7 DOZING=8 LAPTOP=9
mac() { printf '02:00:00:00:%02x:00' "$1"; }
# found PATTERN STATION... looks at "follows" in the last result.
found() {
	local pattern=$1 station
	shift
	for station; do grep -qE "\"mac\":\"$(mac "$station")\"[^}]*,\"follows\":($pattern)," /out/verify.json || return 1; done
}
verify() { cwtune verify --json >/out/verify.json 2>/out/progress || fail "verify fails: $(</out/progress)"; }
large_for() { [[ $(cwmin "$1") == 1023 ]]; }

open_the_network
for ((i = 1; i <= STATIONS; i++)); do set_rate $i 24; done
for i in $SLOW $SLOW_DEAF; do in_station "$i" tc qdisc add dev "wlan$i" root netem delay 2ms 1ms; done
in_station $MUTE sysctl -qw net.ipv4.icmp_echo_ignore_all=1 net.ipv6.icmp.echo_ignore_all=1
in_station $DOZING tc qdisc add dev wlan$DOZING root netem slot 100ms
# mac80211 dozes 100 ms after its last frame, as iwlwifi does.
in_station $LAPTOP iw dev wlan$LAPTOP set power_save on
mkdir -p /var/lib/misc
echo "0 $(mac $DEAF) 192.0.2.3 old-printer *" >/var/lib/misc/dnsmasq.leases
start_medium -deaf $DEAF -deaf $LOSSY_DEAF -deaf $SLOW_DEAF -lossy $LOSSY -lossy $LOSSY_DEAF

slowest_ms() { ping -c 8 -i 0.43 "192.0.2.$((1 + $1))" | sed -n 's|.* = [^/]*/[^/]*/\([0-9]*\).*|\1|p'; }
check "the laptop does doze" test "$(slowest_ms $LAPTOP)" -gt 50

start_agent --dry-run
within 10 "a service is in a dry run" status_has dry-run
began=$SECONDS
verify
took=$((SECONDS - began))
check "beside it, verify takes under a minute ($took s for $STATIONS devices)" test $took -lt 60
# shellcheck disable=SC2046
check "it finds those that follow, lossy or slow" found true $SOUND $LOSSY $SLOW $(seq 10 "$STATIONS")
check "one that dozes while it waits its turn" found true $LAPTOP
check "and those that do not" found false $DEAF $LOSSY_DEAF $SLOW_DEAF
check "it cannot tell of one that is mute, or dozes between two pings" found null $MUTE $DOZING
check "it shows progress" grep -q 'round 3 of 3' /out/progress
check "it holds the counters against its pings" grep -q '"rx_duration_us":"[dn][^"]*".*"rx_packets":"counts",.*"tx_packets":"counts"' /out/verify.json
within 2 "stock is back" at_stock
cp /out/verify.json /out/quiet.json

cwtune verify --anonymous >/out/anonymous.txt 2>&1
check "--anonymous gives the versions" says "version .* kernel $(uname -r) .*driver mac80211_hwsim, hostapd 2\.[0-9]" cat /out/anonymous.txt
check "and the results" says "xx:xx:xx:xx:0$DEAF:00 ignores" cat /out/anonymous.txt
for command in status report; do
	check "$command names a device" says old-printer cwtune $command --json
	cwtune $command --anonymous >>/out/anonymous.txt
	cwtune $command --anonymous --json | tee -a /out/anonymous.txt >/tmp/json
	check "$command takes the flag too" grep -q '^{"about":{"cwtune":.*"hostapd":"2\..*"mac":"xx:' /tmp/json
done
check "none shows a name or a whole address" not grep -E 'old-printer|02:00:00:00|192\.0\.2' /out/anonymous.txt
stop_agent

floods=()
for i in $SOUND $DEAF; do
	iperf3 --server --daemon --one-off --port $((5200 + i))
	sleep 0.5
	nsenter --net="/run/netns/sta$i" iperf3 --client 192.0.2.1 --port $((5200 + i)) --time 100 --udp --bitrate 7M >/dev/null &
	floods+=($!)
done
verify
check "on a busy channel it calls no follower deaf" found 'true|null' $SOUND $LOSSY $SLOW $DOZING
check "and no deaf one a follower" found 'false|null' $DEAF $LOSSY_DEAF $SLOW_DEAF
kill "${floods[@]}"
wait "${floods[@]}" || true

for signal in TERM HUP KILL; do
	cwtune verify >/out/cwtune.log 2>&1 &
	within 20 "verify raises the window" large_for phy$SOUND
	refuses "meanwhile it has the lock" 'another cwtune' cwtune trial
	kill -$signal $!
	wait $! 2>/dev/null || true
	[[ $signal != KILL ]] || cwtune restore --if-changed >/dev/null
	within 2 "stock is back after SIG$signal" at_stock
done

start_agent
within 10 "a service is tuning" status_has '"mode":"tuning"'
refuses "verify leaves its radio alone" 'another cwtune' cwtune verify
stop_agent
refuses "it keeps to max_cw" 'add --max-cw 1023' cwtune verify --max-cw 63
refuses "it says that it needs root" 'CAP_NET_ADMIN\|permission' as_nobody cwtune verify
refuses "and its probes" 'CAP_NET_RAW' sh -c 'setpriv --bounding-set -net_raw cwtune verify 2>&1 | tail -n 1; exit 1'
