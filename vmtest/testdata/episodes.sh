# Four kinds of lag, one after another, under the shipped unit. It leaves their times in /out/events, and the reports beside that.
. lib.sh
. medium.sh

AP=192.0.2.1 GATEWAY=198.51.100.1 WAN=198.51.100.2 DELAYED=2 FLAPPING=3 FIRST_BACKUP=4
in_provider() { nsenter --net=/run/netns/provider "$@"; }

# event CAUSE COMMAND... notes when the command ran, and then lets things calm down.
event() {
	local start
	start=$(date +%s)
	"${@:2}"
	echo "$start $(date +%s) $1" >>/out/events
	sleep 20
}

crowd() {
	local station jobs=()
	for ((station = FIRST_BACKUP; station <= STATIONS; station++)); do
		in_station $station iperf3 --client $AP --port $((5200 + station)) --time 30 >/dev/null &
		jobs+=($!)
	done
	wait "${jobs[@]}"
}

delay_one() {
	in_station $DELAYED tc qdisc add dev wlan$DELAYED root netem delay 2s
	sleep 25
	in_station $DELAYED tc qdisc del dev wlan$DELAYED root
}

fill_the_line() {
	# A full queue drops most pings, so its length is read instead.
	(sleep 15 && in_provider tc -s qdisc show dev customer >/out/line.txt) &
	in_provider iperf3 --client $WAN --port 5200 --time 25 --udp --bitrate 1.3M >/dev/null
	check "the line had a queue" says 'backlog [^ ]* \(9[0-9]\|100\)p' cat /out/line.txt
}

flap() {
	for _ in {1..4}; do
		in_station $FLAPPING wpa_cli -i wlan$FLAPPING disconnect
		sleep 3
		in_station $FLAPPING wpa_cli -i wlan$FLAPPING reconnect
		sleep 6
	done >/dev/null
}

# The line carries 1 Mbit/s towards the AP, has a queue of a second, and takes 20 ms.
ip netns add provider
ip link add wan type veth peer name customer netns provider
ip address add $WAN/24 dev wan
ip link set wan up
ip route add default via $GATEWAY
in_provider ip address add $GATEWAY/24 dev customer
in_provider ip link set customer up
in_provider tc qdisc add dev customer root netem delay 20ms rate 1mbit limit 100

open_the_network
for ((station = 1; station <= STATIONS; station++)); do
	set_rate $station 12
	echo "02:00:00:00:$(printf %02x $station):00 laptop-$station" >>/etc/ethers
	iperf3 --server --daemon --port $((5200 + station))
done
iperf3 --server --daemon --port 5200
# shellcheck disable=SC2119
start_medium

install cwtune /usr/bin/
install -D -m 644 cwtune.toml /etc/cwtune/cwtune.toml
printf '%s\n' "record = '/var/log/cwtune/trace.jsonl'" 'record_real_macs = true' >>/etc/cwtune/cwtune.toml
install -m 644 cwtune.service /etc/systemd/system/
systemctl daemon-reload
systemctl start cwtune
pings_beyond() { in_provider cat /proc/net/snmp | awk '$1 == "Icmp:" && ++seen == 2 { print $10 }'; }
sleep 5
check "the line is left alone while nobody is in use" test "$(pings_beyond)" = 0

for ((station = 1; station < FIRST_BACKUP; station++)); do
	in_station $station sh -c "while :; do ping -q -i 0.03 -s 200 $AP; sleep 0.2; done" &>/dev/null &
done
sleep 20
check "and then gets two pings a second ($(pings_beyond) in 20 s)" test "$(pings_beyond)" -ge 25 -a "$(pings_beyond)" -le 45

event crowd crowd
event slow delay_one
event line fill_the_line
event disconnects flap
cwtune report --json >/out/before.json

systemctl stop cwtune
cp /var/log/cwtune/trace* /out/
check "each episode is logged" test "$(journalctl -u cwtune -o cat | grep "wlan0: lag: .*laptop-$FLAPPING " | cut -d, -f1 | sort -u | wc -l)" = 3
check "the history is private" test "$(stat -c %a /var/lib/cwtune/history-* | sort -u)" = 600
rm -r /run/cwtune/*
check "a report needs no service" says "not running.*timeline.*crowd.*line.*disconnects" cwtune report --device laptop-$FLAPPING
: >/etc/ethers
systemctl start cwtune
within 10 "the service is back" status_has '"associated"'
cwtune report --json >/out/after.json
cwtune report --device laptop-$DELAYED | tee /out/device.txt
check "it knows a device by the name that it had" says "timeline.*crowd.*unknown.*laptop-$DELAYED .*line" cat /out/device.txt
read -r start end _ < <(grep line /out/events)
cwtune report --since "@$start" --until "$(date -d "@$end" '+%F %T')" | tee /out/span.txt
check "and what happened at a time" says "by cause line [0-9].*timeline line, " cat /out/span.txt
